"""Read a generated page as a browser would."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.pieces = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.pieces.append(data)

    @property
    def text(self):
        return "".join(self.pieces)

    @property
    def ids(self):
        return [value for name, value in self.attributes if name == "id"]

    @property
    def is_self_contained(self):
        links = [value for name, value in self.attributes if name in ("src", "href", "xlink:href")]
        return not self.tags & {"script", "link", "img"} and all(link.startswith(("#", "data:")) for link in links)
