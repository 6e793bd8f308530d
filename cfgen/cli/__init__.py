"""The command line: flags and display, over the API."""
