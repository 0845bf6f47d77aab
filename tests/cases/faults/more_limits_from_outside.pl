% A caller that is not sound gets the depths that it would get under the flag.
:- use_module(library(safe_unify)).

as_flag(static, Ds) :- findall(D, call_with_depth_limit(nat(_), 4, D), Ds).
as_flag(dynamic, Ds) :- findall(D, call_with_depth_limit(rule(_), 4, D), Ds).

:- sound_unification.

:- dynamic rule/1.
nat(0).
nat(s(N)) :- nat(N).
rule(0).
rule(s(N)) :- rule(N).
