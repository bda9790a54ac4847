"""What several test files share."""

NAMES = ["<script>alert(1)</script>", "=1+1", "@SUM(A1)", "'-x", "007", "7", "NA", 'a,"b";c', "_x0041_", "é\x1b[0m漢"]
