% Each trap turns on one thing that proofs assume of a dynamic predicate, or on a way to its facts.

:- dynamic open_fact/1, repeating/2, gets_open/1, gets_repeat/2, gets_rule/1, changing/1.

open_fact(_).
repeating(X, X).
gets_open(a).
gets_repeat(a, _).
gets_rule(a).
changing(X) :- X = a.

same(X, X).

trap_open_fact(X) :- open_fact(X), X = f(X).
trap_repeating_fact(X) :- repeating(X, f(X)).
trap_new_fact_is_open(Count) :-
    assertz(gets_open(_), Clause), findall(x, ( gets_open(X), X = f(X) ), Found), length(Found, Count),
    erase(Clause).
trap_new_fact_repeats(Count) :-
    assertz(gets_repeat(A, A), Clause), findall(x, gets_repeat(X, g(X)), Found), length(Found, Count),
    erase(Clause).
trap_new_rule(Count) :-
    assertz(( gets_rule(A) :- var(A) ), Clause), findall(x, ( gets_rule(X), X = f(X) ), Found), length(Found, Count),
    erase(Clause).
trap_changed_rules(Count) :-
    assertz(changing(_), Clause), findall(x, ( changing(X), X = f(X) ), Found), length(Found, Count),
    erase(Clause).

trap_clause_with_a_repeating_head(X) :- clause(repeating(X, f(X)), _).
trap_clause_of_a_known_head(X) :- clause(repeating(a, _), _), clause(repeating(X, f(X)), _).
trap_clause_with_an_old_body(X) :- same(Body, same(X, f(X))), clause(doubled, Body).

doubled :- same(X, X).
