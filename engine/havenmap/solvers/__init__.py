"""Methods that find layouts and bounds. They see forms, and nothing of files or maps."""
