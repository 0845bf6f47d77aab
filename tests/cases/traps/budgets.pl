% Each trap lies behind more than the analysis will follow. The clauses are generated.

same(X, X).

nested(0, Goal, Goal) :-
    !.
nested(Depth, Goal, ( Inner ; fail )) :-
    Lower is Depth-1,
    nested(Lower, Goal, Inner).

sequence([], Last, Last).
sequence([Goal|Goals], Last, ( Goal, Rest )) :-
    sequence(Goals, Last, Rest).

ground_or_fresh(Argument) :-
    ( Argument = a ; true ).

term_expansion(many_variables, ( trap_many_variables(X) :- same(Variables, _), X = f(X) )) :-
    length(Variables, 4500).
term_expansion(deep_goal, ( trap_deep_goal(X) :- Goal, X = f(Y) )) :-
    nested(2100, same(X, Y), Goal).
term_expansion(many_variants, ( trap_many_variants(X) :- Body )) :-
    length(Arguments, 6),
    Call =.. [wide, a, a|Arguments],
    findall(Call, maplist(ground_or_fresh, Arguments), Calls),
    sequence(Calls, wide(X, f(X), a, a, a, a, a, a), Body).
term_expansion(many_closures, ( trap_many_closures(X) :- Body )) :-
    findall(run(same(Name, Name)), ( between(1, 60, Number), atom_concat(a, Number, Name) ), Calls),
    sequence(Calls, run(same(X, f(X))), Body).
term_expansion(slow_fixpoint, ( rotate([_|Rounds], First, Term) :- rotate(Rounds, First, Old) )) :-
    length(Front, 39),
    append(Front, [Last], Before),
    Old =.. [ring|Before],
    Term =.. [ring, Last|Front].
term_expansion(start_of_ring, rotate([], First, Term)) :-
    findall(a, between(1, 39, _), Others),
    Term =.. [ring, First|Others].

wide(X, X, _, _, _, _, _, _).

run(Goal) :-
    call(Goal).

start_of_ring.
slow_fixpoint.
many_variables.
deep_goal.
many_variants.
many_closures.

trap_slow_fixpoint(X) :- length(Rounds, 39), rotate(Rounds, X, Ring), arg(40, Ring, Y), X = f(Y).
