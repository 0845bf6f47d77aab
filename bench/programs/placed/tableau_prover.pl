closes(Literal, Branch) :-
    member(Other, Branch),
    unify_with_occurs_check(Literal, Other).
