"""Read a Parquet table."""

import io
from dataclasses import replace

from hacproof.io.containers.arrays import require_dense
from hacproof.io.containers.damage import as_damage
from hacproof.io.source import Source, require_size
from hacproof.io.text.cells import Sheet, joined, split
from hacproof.model.errors import InputError, import_extra
from hacproof.model.phrases import counted, listed


def is_parquet(source: Source) -> bool:
    return source.content.startswith(b"PAR1\x15")


def read_parquet(source: Source) -> Sheet:
    """The columns as cells, so that labels are found as in any table. An index from pandas comes first."""
    parquet = import_extra("pyarrow.parquet", extra="parquet", purpose=f"Reading the Parquet file {source.name}")
    import pyarrow as arrow
    from pyarrow import compute

    with as_damage("a Parquet file", arrow.ArrowException):
        file = parquet.ParquetFile(io.BytesIO(source.content))
        facts = file.metadata
        require_dense(facts.num_rows, facts.num_columns)
        require_size(sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups)))
        table = file.read(use_threads=False)
        columns = {}
        for name, column in zip(table.column_names, table.columns, strict=True):
            if arrow.types.is_floating(column.type):
                column = column.cast(arrow.float64())  # whose shortest decimal gives back the same binary value
            if not (arrow.types.is_nested(column.type) or column.type in (arrow.binary(), arrow.large_binary())):
                text = column.cast(arrow.large_string()).fill_null("NA")
                columns[name] = compute.replace_substring_regex(text, "[\n\x1f]", " ")
        if len(set(table.column_names)) < table.num_columns:
            raise InputError("two of its columns have the same name")
        if not columns or not table.num_rows:
            raise InputError("it holds no rows of numbers or text; give each coordinate a column of its own")
        if left_out := [name for name in table.column_names if name not in columns]:
            source.note(f"{counted(len(left_out), 'column')} of lists or bytes left out: {listed(left_out)}")
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        row_names = [name for name in index if isinstance(name, str) and name in columns][:1]
        names = [*row_names, *(name for name in columns if name not in row_names)]
        separator = arrow.scalar("\x1f", arrow.large_string())
        rows = compute.binary_join_element_wise(*(columns[name] for name in names), separator).to_pylist()
    header = ["" if name in row_names else name for name in names]
    sheet = split(joined([header]) + "\n".join(rows).encode(), source)
    return replace(sheet, has_header=True, holds_floats=not any(map(arrow.types.is_decimal, table.schema.types)))
