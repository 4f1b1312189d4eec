# The classes of ASCII characters that the scanners share. A zero ends their text.

cdef inline bint is_digit(char character) noexcept nogil:
    return c"0" <= character <= c"9"


cdef inline bint is_blank(char character) noexcept nogil:
    return character == c" " or character == c"\t" or c"\v" <= character <= c"\r"


cdef inline bint ends_line(char character) noexcept nogil:
    return character == c"\n" or character == 0


cdef inline bint ends_word(char character) noexcept nogil:
    return is_blank(character) or ends_line(character)


cdef inline char lower(char character) noexcept nogil:
    return character + (c"a" - c"A") if c"A" <= character <= c"Z" else character
