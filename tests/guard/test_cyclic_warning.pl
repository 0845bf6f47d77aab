:- module(test_cyclic_warning, []).
:- use_module(library(plunit)).
:- use_module(library(check), []).
:- use_module('../../prolog/safe_unify/guard/cyclic_warning').

:- meta_predicate warnings(0, -).
:- dynamic heard/1.

warnings(Goal, Texts) :-
    setup_call_cleanup(
        asserta((user:thread_message_hook(safe_unify(_), warning, Lines) :-
                     assertz(test_cyclic_warning:heard(Lines))), Ref),
        Goal,
        erase(Ref)),
    findall(Text, ( retract(heard(Lines)),
                    with_output_to(string(Text), print_message_lines(current_output, '', Lines))
                  ), Texts).

never_finite((p(A) :- A = literal(type(A, _)))).
never_finite((p(A) :- q, f(A) = A)).
never_finite((p(A, B) :- A = f(B), q, B = g(A))).
never_finite((p(A, B) :- g(A, B) = g(B, f(A)))).
never_finite((p(A) :- ( q ; A = [_|A] ))).
never_finite((p(A, B) :- A = B, ( B = f(A) -> q ; r ))).
never_finite((p(A) => A = f(A))).
never_finite((p(A) --> [x], { A = f(A) })).
never_finite(m:(p(A) :- A = f(A))).

innocent(p(A, f(A))).
innocent((p(A) :- \+ A = f(A))).
innocent((p(A) :- A \= f(A))).
innocent((p(A) :- unify_with_occurs_check(A, f(A)))).
innocent((p(A) :- catch(A = f(A), _, true))).
innocent((p(A) :- A = A)).
innocent((p(A) :- g(A, a) = g(f(A), b))).
innocent((p(A, B) :- ( A = f(B) ; B = f(A) ))).
innocent((p(A, B) :- ( A = f(B) ; true ), B = f(A))).
innocent((p(Goal) :- Goal, _ = 1)).
innocent(_).

:- begin_tests(cyclic_warning).

test(found, [forall(never_finite(Clause)), true(Clause =@= Before)]) :-
    copy_term(Clause, Before),
    never_finite_unification(Clause, Var, Term),
    assertion(( var(Var), \+ unify_with_occurs_check(Var, Term) )).

test(not_found, [forall(innocent(Clause)), fail]) :-
    never_finite_unification(Clause, _, _).

test(own_variables, Var-Term == B-g(f(B))) :-
    never_finite_unification((p(A, B) :- A = f(B), B = g(A)), Var, Term).

test(any_flag, [ forall(member(Flag, [true, error])), true(After == Flag),
                 cleanup(set_prolog_flag(occurs_check, false))
               ]) :-
    set_prolog_flag(occurs_check, Flag),
    never_finite_unification((p(A) :- A = f(A)), _, _),
    current_prolog_flag(occurs_check, After).

test(wakes_nothing) :-
    freeze(A, throw(woken)),
    never_finite_unification((p(A, B) :- A = 1, B = f(B)), _, _).

test(many_disjunctions, fail) :-
    length(Variables, 200),
    foldl([V, Rest, (( V = a ; V = b ), Rest)]>>true, Variables, true, Body),
    never_finite_unification((p :- Body), _, _).

test(names_from_the_source) :-
    Source = ":- module(slip, []).
              term_expansion(C, _) :- safe_unify_cyclic_warning:warn_if_never_finite(C), fail.
              p(Node, Type) :- q, Node = literal(type(Node, Type)).
              q.",
    setup_call_cleanup(open_string(Source, In),
                       warnings(load_files(slip, [stream(In)]), [Loading]),
                       close(In)),
    assertion(sub_string(Loading, _, _, _, "Node=literal(type(Node, Type))")),
    check:checker(Checker, _),
    Checker = safe_unify_cyclic_warning:_,
    !,
    warnings(Checker, [Checking]),
    assertion(sub_string(Checking, _, _, _, "slip:p/2")).

:- end_tests(cyclic_warning).
