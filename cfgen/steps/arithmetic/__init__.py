"""Operations that compute an expression as it is written, as accurately as each part needs."""
