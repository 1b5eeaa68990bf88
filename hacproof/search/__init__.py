"""Small inputs on which a property of Ward's method fails."""
