% CHR with options, types, propagation and guards, in a module.
:- module(solver, []).
:- use_module(library(safe_unify)).
:- sound_unification.

:- use_module(library(chr)).
:- chr_option(debug, on).
:- chr_option(optimize, off).
:- chr_type colour ---> red ; blue.
:- chr_constraint leq/2, paint(?colour), type/2, fits(?, ?, ?).
reflexive @ leq(X, X) <=> true.
antisymmetric @ leq(X, Y), leq(Y, X) <=> X = Y.
idempotent @ leq(X, Y) \ leq(X, Y) <=> true.
transitive @ leq(X, Y), leq(Y, Z) ==> leq(X, Z).
paint(red), paint(blue) <=> fail.
type(E, S) \ type(E, T) <=> S = T.
fits(X, Y, R) <=> \+ X = Y | R = no.
fits(_, _, R) <=> R = yes.
check(order) :- \+ \+ ( leq(A, B), leq(B, C), leq(C, A), A == B, B == C ).
check(types) :- \+ \+ paint(red), \+ ( paint(red), paint(blue) ).
check(bodies) :- \+ \+ ( type(x, A), type(x, int), A == int ), \+ ( type(x, T), type(x, T->_) ).
check(guards) :- fits(X, f(X), R), R == no.
check(woken) :- \+ ( type(E, T), type(F, list(T)), E = F ).
user:main :- forall(clause(check(Name), _), assertion(check(Name))).
