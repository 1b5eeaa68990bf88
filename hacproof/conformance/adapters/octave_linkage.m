% A `hacproof check` target for linkage, of Octave's statistics package.
pkg load statistics
warning("off", "all");
hello = struct("format_version", 1, "version", pkg("list", "statistics"){1}.version, "kinds", "dissimilarity", ...
               "form", "condensed");
while true
  try
    line = input("", "s");  % fgetl would wait for the next line to begin
  catch
    break
  end
  request = jsondecode(line);
  if strcmp(request.op, "hello")
    printf('{"id": %d, %s\n', request.id, jsonencode(hello)(2:end));
  else
    try
      % jsondecode and jsonencode both lose the last digits.
      data = sscanf(line(strfind(line, '"data": [') + 9:end), "%f,")';
      tree = linkage(data, "ward");
      merges = sprintf("[%d, %d],", tree(:, 1:2)' - 1)(1:end-1);
      heights = sprintf('"%.17g",', tree(:, 3))(1:end-1);
      printf('{"id": %d, "merges": [%s], "heights": [%s]}\n', request.id, merges, heights);
    catch failure
      printf("%s\n", jsonencode(struct("id", request.id, "error", failure.message)));
    end
  end
  fflush(stdout);
end
