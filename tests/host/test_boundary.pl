:- module(test_boundary, []).
:- use_module(library(plunit)).
:- use_module(library(time)).
:- use_module(library(safe_unify), []).
:- use_module(library(safe_unify/host/foreign)).
:- use_module('../support/paper_support', [doubled/3, interrupted/1, nested/3, with_flag/3]).

constant(Constant) :-
    member(Constant,
           [ a, '', [], '[]', '[|]', {}, dict, 'caf\xe9\', '\x4e16\\x1f600\', 'a\0\b',
             0, -1, 2, 2.0, 0.0, -0.0, 1.0e308, 1r3, -1r3, 3,
             "", "a", "[]", "caf\xe9\", "\x4e16\\0\",
             9223372036854775807, -9223372036854775808, 9223372036854775808 ]).
constant(Number) :-
    member(Expression, [inf, nan, 7**200, -(7**200), 2**70 rdiv 3]),
    Number is Expression.
constant(Stream) :-
    stream_property(Stream, alias(user_input)).
constant(Text) :-
    member(Make, [atom_codes, string_codes]),
    catch(call(Make, Text, [0xd800]), error(_, _), fail).

copies(Term) :- core_copy(Term, Copy), Copy =@= Term.

:- begin_tests(boundary).

test(each_constant, forall(constant(Constant))) :-
    core_copy(Constant, Copy),
    Copy == Constant.
test(constants_stay_apart, Copy == Constants) :-
    findall(Constant, constant(Constant), Constants),
    core_copy(Constants, Copy).
test(rationals_in_either_syntax, Copy == -1r3) :-
    with_flag(rational_syntax, natural, core_copy(-1r3, Copy)).
test(compounds, forall(member(Term, [foo(), f(foo, foo()), [](a), '[]'(a), [a|b], '$VAR'(0)]))) :-
    copies(Term).
test(dicts, Value == Tag) :-
    core_copy(_{inner: T{1: one, key: T}}, Copy),
    get_dict(inner, Copy, Inner),
    is_dict(Inner, Tag),
    get_dict(1, Inner, one),
    get_dict(key, Inner, Value).
test(variables_are_fresh_and_keep_their_pattern, Count == 4) :-
    Term = f(X, g(Y, X), Y),
    core_copy(Term, Copy),
    Copy =@= Term,
    term_variables(Term-Copy, Variables),
    length(Variables, Count).
test(lone_variable) :-
    core_copy(X, Copy),
    var(X), var(Copy), X \== Copy.
test(attributed_variables_do_not_wake, Copy =@= f(A, _, A, _)) :-
    freeze(X, throw(woken)),
    freeze(Z, throw(woken)),
    core_copy(f(X, _, X, Z), Copy),
    attvar(X).
test(wide_compound) :-
    functor(Term, f, 70000),
    copies(Term).
test(long_list) :-
    length(List, 1000000),
    copies(List).
test(deep_term) :-
    nested(300000, _, Term),
    copies(Term).
test(more_texts_than_the_host_has_buffers) :-
    findall(Atom, (between(1, 1100000, N), atom_concat(a, N, Atom)), Atoms),
    copies(Atoms).
test(sharing_is_kept, CopySize == Size) :-
    doubled(60, a, Term),
    core_copy(Term, Copy),
    term_size(Term, Size),
    term_size(Copy, CopySize).
test(cyclic_term, error(type_error(acyclic_term, _))) :-
    Term = f(_, [Term]),
    core_copy(Term, _).
test(error_leaves_variables_unbound, true(var(X))) :-
    Term = f(X, Term),
    catch(core_copy(Term, _), error(type_error(_, _), _), true).
test(interruptible, true(maplist(var, List))) :-
    length(List, 500000),
    interrupted((repeat, core_copy(List, _), fail)).
test(signal_handlers_may_move_the_stacks) :-
    numlist(1, 100000, Garbage),
    length(Garbage, _),
    nested(100000, _, Term),
    setup_call_cleanup(
        findall(Id, (between(1, 20, N), Delay is N / 500, alarm(Delay, garbage_collect, Id)), Ids),
        forall(between(1, 3, _), copies(Term)),
        maplist(remove_alarm, Ids)).
test(full_stack_is_an_error, Formal = resource_error(_)) :-
    thread_create((numlist(1, 200000, List), core_copy(List, _)), Id, [stack_limit(10 000 000)]),
    thread_join(Id, exception(error(Formal, _))).
test(atoms_are_released, true(After - Before < 5000)) :-
    garbage_collect_atoms,
    statistics(atoms, Before),
    forall(between(1, 20000, N), (atom_concat(transient, N, Atom), core_copy(Atom, _))),
    set_prolog_gc_thread(false),
    garbage_collect_atoms,
    statistics(atoms, After).

:- end_tests(boundary).
