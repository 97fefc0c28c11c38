"""The Swiss declaration, laid out like the CARBURA paper."""
