"""Colours for plots and sheets. The hues are Okabe and Ito's, chosen for colour blindness."""

BLUE, ORANGE, RED, GREEN = "#0072B2", "#E69F00", "#D55E00", "#009E73"
INK, MUTED, GREY, FAINT = "#1F2933", "#5B6773", "#B4BCC4", "#E6EAEE"
PALE_BLUE, PALE_YELLOW = "#E8F2F9", "#FFF6D6"
