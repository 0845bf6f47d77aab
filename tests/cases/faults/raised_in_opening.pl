% With on_cycle(error), the flag meets a cycle in a moved unification before a clash further right.
:- use_module(library(safe_unify)).

holds(before_a_clash) :- raises(clashes(_), _).
holds(names_its_predicate) :- raises(cycles(_), context(Name, _)), Name == same/2.
holds(wakes_nothing_after_a_withdrawal) :- raises(tied(no, _), _), raises(tied(yes, _), _).

raises(Goal, Context) :- catch(( Goal, fail ), error(occurs_check(_, _), Context), true).

:- sound_unification([on_cycle(error)]).

clashes(A) :- copy([a, b], _), pair(f(A, g(A)), A).
pair(X, a) :- X = f(Z, Z), nonvar(X).
cycles(X) :- copy([a, b], _), same(X, f(X)).
:- dynamic made/2.
made(X, Y) :- ( X = Y ; true ).
tied(Changes, Copy) :-
    copy([a, b], Copy),
    ( Changes == yes -> asserta(( made(Z, Z) :- !, freeze(Z, throw(woken)) )) ; true ),
    made(X, Y),
    X = f(Y).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
