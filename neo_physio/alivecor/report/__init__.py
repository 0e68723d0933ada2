"""The Kardia app's PDF reports."""
