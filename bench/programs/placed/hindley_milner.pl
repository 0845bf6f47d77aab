instantiate(mono(Declared), Type) :-
    unify_with_occurs_check(Type, Declared).
instantiate(poly(Fixed, General), Type) :-
    copy_term(Fixed-General, Fixed-Instance),
    unify_with_occurs_check(Type, Instance).
