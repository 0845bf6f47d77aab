% Limits on depth and inferences give the results that they give under the flag.
:- use_module(library(safe_unify)).
:- sound_unification.

:- dynamic rule/1.
:- meta_predicate apply_to(1, ?).
:- table tabled/1.
nat(0).
nat(s(N)) :- nat(N).
rule(0).
rule(s(N)) :- rule(N).
tabled(N) :- nat(N).
apply_to(Goal, X) :- call(Goal, X).
app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).
prove(true) :- !.
prove(Goal) :- clause(Goal, Body), prove(Body).
depths(Goal, Results) :-
    findall(Limit-Depths, ( between(1, 8, Limit), findall(D, call_with_depth_limit(Goal, Limit, D), Depths) ), Results).
as_flag(static, Rs) :- depths(nat(s(s(s(0)))), Rs).
as_flag(enumerating, Rs) :- depths(nat(_), Rs).
as_flag(dynamic, Rs) :- depths(rule(_), Rs).
as_flag(closure, Rs) :- depths(apply_to(nat, s(0)), Rs).
as_flag(lists, Rs) :- depths(app(_, _, [a, b]), Rs).
as_flag(interpreter, Rs) :- depths(prove(rule(s(s(0)))), Rs).
as_flag(deterministic_inferences, R) :- call_with_inference_limit(app([a, b], [], _), 1000, R).
as_flag(open_inferences, R) :- call_with_inference_limit(nat(_), 1000, R).
as_flag(endless_inferences, R) :- call_with_inference_limit(( nat(N), N == none ), 1000, R).
