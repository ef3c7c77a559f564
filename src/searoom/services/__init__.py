"""The public data services: each turns a period, an area or a station into requests for the one downloader."""
