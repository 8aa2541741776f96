"""What the pages of `serve` and of a static site share: templates, style and embedded data."""
