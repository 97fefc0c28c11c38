"""The instance, launching runs, the web server, the daemon and the Celery worker."""
