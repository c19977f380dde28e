//! Vector maths.
