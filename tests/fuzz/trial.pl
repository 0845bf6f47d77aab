:- module(fuzz_trial, [forget_clauses/0, learn_clause/1, trial/3, reset_state/1, with_flag/2]).

/** <module> Running a program while it is being generated

The generator tries each goal after those before it. That keeps bodies from
failing early, and shows which variables really share.
*/

:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(solution_sequences)).
:- use_module(libraries).
:- add_import_module(fuzz_trial, fuzz_libraries, end).

:- meta_predicate with_flag(+, 0).
:- dynamic learnt/1, initial_clause/1.

:- include(support).

:- forall(( member(Head, [fact(_, _), stored_rule(_, _)]), clause(Head, Body) ),
          assertz(initial_clause((Head :- Body)))).

% An attribute whose hook unifies, as the hooks of constraint libraries do.
fuzz_attribute:attr_unify_hook(Value, Other) :-
    (   var(Other)
    ->  true
    ;   Value = g(Other)
    ->  write(hooked)
    ;   true
    ).

%!  with_flag(+Value, :Goal) is semidet.

with_flag(Value, Goal) :-
    current_prolog_flag(occurs_check, Old),
    setup_call_cleanup(set_prolog_flag(occurs_check, Value), once(Goal), set_prolog_flag(occurs_check, Old)).

%!  forget_clauses is det.
%!  learn_clause(+Clause) is det.

forget_clauses :-
    forall(retract(learnt(Reference)), erase(Reference)).

learn_clause(Clause) :-
    runnable(Clause, Runnable),
    assertz(Runnable, Reference),
    assertz(learnt(Reference)).

runnable((Head --> Body), Clause) :-
    !,
    dcg_translate_rule((Head --> Body), Clause).
runnable((Head, Guard => Body), (Head :- Guard, !, Body)) :-
    !.
runnable((Head => Body), (Head :- !, Body)) :-
    !.
runnable(Clause, Clause).

%!  reset_state(+Databases) is det.
%
%   Clears what an earlier query left. Databases is a list of Module:Head-InitialClauses.

reset_state(Databases) :-
    forall(member((Module:Head)-Clauses, Databases),
           ( retractall(Module:Head),
             forall(member(Clause, Clauses), assertz(Module:Clause)) )),
    nb_setval(fuzz_copied, g(_)),
    b_setval(fuzz_shared, f(_, _)).

%!  trial(+Goal, +Template, -Value) is semidet.
%
%   Value is Template in one of the first answers of Goal under the flag. Binds nothing else.

trial(Goal, Template, Value) :-
    findall(Copy,
            ( with_output_to(string(_), with_flag(true, first_answers(Goal, Template, Copies))),
              member(Copy, Copies) ),
            Values),
    random_member(Value, Values).

first_answers(Goal, Template, Copies) :-
    retractall(fact(_, _)),
    retractall(stored_rule(_, _)),
    forall(initial_clause(Clause), assertz(Clause)),
    reset_state([]),
    catch(call_with_inference_limit(
              findall(Copy, ( limit(3, Goal), copy_term_nat(Template, Copy) ), Copies),
              5000, Result),
          Error,
          ( expected_error(Error) -> fail ; throw(Error) )),
    Result \== inference_limit_exceeded,
    acyclic_term(Copies).

expected_error(error(_, _)).
expected_error(ball(_)).
expected_error(inference_limit_exceeded).
