"""The study file and the settings in it. Imports nothing heavy: every command starts here."""
