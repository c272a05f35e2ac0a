"""Spreadsheets as people keep them. `pipeline` leads from `sources` through `layout` to `shop`."""
