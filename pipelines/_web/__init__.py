"""The local web app for operators."""
