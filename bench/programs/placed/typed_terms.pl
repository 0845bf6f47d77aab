assumption([Assumed|_], Index, Index, Type) :-
    unify_with_occurs_check(Type, Assumed).
assumption([_|Context], Index0, Index, Type) :-
    Index1 is Index0 + 1,
    assumption(Context, Index1, Index, Type).
