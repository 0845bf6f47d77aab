% Thread-local predicates: with rules, by an option of dynamic/2, and for a grammar.
:- use_module(library(safe_unify)).
:- sound_unification.

:- thread_local step/2.
:- dynamic([memo/2], [thread(local)]).
:- thread_local word//1.
churn(Goal) :-
    forall(between(1, 1000, N), ( call(Goal, N), atom_concat(a_fairly_long_name_for_round_no_, N, _) )).
rule_round(N) :- assertz((step(X, Y) :- Y = f(X, N)), Ref), step(a, _), \+ step(Z, Z), erase(Ref).
memo_round(N) :- assertz(memo(X, f(X, N))), memo(a, _), \+ memo(Z, Z), retract(memo(_, _)).
word_round(N) :- assertz(word(N, [N|S], S)), phrase(word(_), [_]), \+ word(_, L, L), retractall(word(_, _, _)).
holds(rules) :- churn(rule_round).
holds(option_of_dynamic) :- churn(memo_round).
holds(grammar) :- churn(word_round).
