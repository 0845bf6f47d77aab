% Thread-local predicates: with rules, declared late, in other threads and in engines.
:- use_module(library(safe_unify)).
:- sound_unification.

:- thread_local boxed/2, seen/1, step/2.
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
holds(threads) :-
    findall(Id, ( between(1, 3, _), thread_create(churn(rule_round), Id) ), Ids),
    maplist(thread_join, Ids).
as_flag(engine, Answer) :-
    assertz(seen(outside)),
    engine_create(L, ( assertz(boxed(X, f(X))), findall(Y, ( boxed(Y, Y) ; seen(Y) ), L) ), Engine),
    engine_next(Engine, Answer).
