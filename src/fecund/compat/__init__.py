"""What only programs and notebooks written for earlier releases need.

`moved` serves each module here, and each module that has moved, under its released name.
"""
