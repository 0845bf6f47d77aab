:- module(test_entries, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).

% Calls from outside, with arguments too large or too strange for the quick test.

:- open_string(":- sound_unification.
                same(X, X).
                wrap(X, f(X)).
                second(_, X, X).
                same_all([], []).
                same_all([X|Xs], [X|Ys]) :- same_all(Xs, Ys).", In),
   load_files(entries_sample, [stream(In)]),
   close(In).

doubled(0, Leaf, Leaf) :- !.
doubled(Depth, Leaf, f(Half, Half)) :-
    Lower is Depth-1,
    doubled(Lower, Leaf, Half).

outside(Goal) :-
    \+ \+ Goal.

:- begin_tests(entries).

test(shared_subterms) :-
    doubled(60, Leaf, Term),
    outside(same(Term, _)),
    \+ outside(same(Term, Leaf)).

test(repeat_at_the_end_of_a_long_list) :-
    length(Start, 1000),
    length(Other, 1000),
    append(Start, [X, X], Left),
    append(Other, [Y, f(Y)], Right),
    \+ outside(same_all(Left, Right)),
    append(Other, [Y, _], Linear),
    outside(same_all(Left, Linear)).

test(repeat_through_a_shared_subterm) :-
    length(Long, 1000),
    Shared = g(Long),
    \+ outside(second(_, Shared, f(Shared))),
    \+ outside(wrap(Shared, Shared)),
    Long = [First|_],
    \+ outside(second(Shared, First, Shared)).

test(attribute_at_the_end_of_a_long_list) :-
    length(Start, 1000),
    freeze(Last, Z = f(Z)),
    append(Start, [Last], Left),
    numlist(0, 1000, Right),
    \+ outside(same_all(Left, Right)).

test(variable_after_many_constants) :-
    numlist(1, 1000, Numbers),
    append(Numbers, [X], List),
    \+ outside(same(List, X)),
    append(Numbers, Tail, Open),
    \+ outside(same(Open, Tail)).

test(every_shape) :-
    forall(( member(A, [a, _, g(_), g(X, X)]), member(B, [_, g(_), X]), member(C, [_, X]) ),
           (   \+ \+ unify_with_occurs_check(B, C)
           ->  outside(second(A, B, C))
           ;   \+ outside(second(A, B, C))
           )).

switched(Goal) :-
    safe_unify_runtime:with_flag(true, plunit_entries:Goal).

flag_is(Value) :-
    current_prolog_flag(occurs_check, Value).

test(switched_on_exit_and_redo, Flags == [true-false, true-false]) :-
    findall(In-Out, ( switched(( member(_, [1, 2]), flag_is(In) )), flag_is(Out) ), Flags),
    flag_is(false).

test(switched_on_failure_and_cut) :-
    \+ switched(X = f(X)),
    flag_is(false),
    once(switched(member(_, [1, 2]))),
    flag_is(false).

test(switched_on_exceptions, Flags == false-false) :-
    catch(switched(throw(inside)), inside, flag_is(First)),
    catch(( switched(member(_, [1, 2])), throw(outside) ), outside, flag_is(Second)),
    Flags = First-Second.

test(switched_with_a_cleanup_handler, Flags == true-false) :-
    once(switched(call_cleanup(member(_, [1, 2]), ( flag_is(In), nb_setval(flag_in_handler, In) )))),
    flag_is(After),
    nb_getval(flag_in_handler, During),
    Flags = During-After.

test(many_short_calls_on_a_large_term) :-
    numlist(1, 100000, Large),
    forall(between(1, 200, _), ( \+ second(Large, X, f(X)), second(Large, a, Y), Y == a )),
    flag_is(false).

% These lie outside the contract, but must come back.
test(cyclic_arguments, Copy == Cyclic) :-
    Open = f(Open, _),
    outside(same(Open, _)),
    Cyclic = [a|Cyclic],
    same(Cyclic, Copy).

:- end_tests(entries).
