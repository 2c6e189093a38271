FROM mongo:8.0
