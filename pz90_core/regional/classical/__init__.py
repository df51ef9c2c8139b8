"""The methods of TsNIIGAiK 121 (1957)."""
