"""One file a command, each with `run(arguments) -> int`. Only starting the studio imports Panel."""

COMMANDS = {
    "solve": ("FILE", "print a model's estimates"),
    "smooth": ("FILE", "fit and smooth a series from a table, and print it as CSV"),
    "restore": ("IMAGE --out FILE", "denoise an image and fill its holes"),
    "examples": ("", "list the examples"),
}
