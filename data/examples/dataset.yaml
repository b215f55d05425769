zone: America/New_York
