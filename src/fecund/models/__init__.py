"""The papers' formulas: numbers in, small results out. No files, surveys or plots."""
