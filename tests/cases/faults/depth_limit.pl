% Frames of the pack do not count against a depth limit, or a prover would silently lose proofs.
:- use_module(library(safe_unify)).
:- sound_unification.

parent(ann, bob).
parent(bob, cy).
grandparent(A, C) :- parent(A, B), parent(B, C).
main :- term_to_atom(Goal, 'grandparent(ann, cy)'), call_with_depth_limit(Goal, 4, Depth), integer(Depth).
