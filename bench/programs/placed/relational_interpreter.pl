lookup(Name, [Bound-Stored|_], Value) :-
    unify_with_occurs_check(Name-Value, Bound-Stored).
lookup(Name, [Other-_|Env], Value) :-
    dif(Name, Other),
    lookup(Name, Env, Value).

same_value(Value, Other) :-
    unify_with_occurs_check(Value, Other).
