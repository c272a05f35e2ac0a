# A workbook, table, benchmark file or instance.json. A file as the first argument chooses this.
defaults:
  - /file_defaults@_here_
