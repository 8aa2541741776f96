"""Writes the committed files that are made from others. A test fails while one is stale."""

from tools import queries, shape_messages


def files() -> dict:
    return queries.files() | shape_messages.files()


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8", newline="\n")
