"""The schemes: each turns a year's activity and weather into lines, chapters and limits."""
