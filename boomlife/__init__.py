"""The application: campaign file, pipeline, report and command line."""
