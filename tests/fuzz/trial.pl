:- module(fuzz_trial, [forget_clauses/0, learn_clause/1, trial/3]).

/** <module> Running a program while it is being generated

The generator tries each goal after those before it. That keeps bodies from
failing early, and shows which variables really share.
*/

:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(solution_sequences)).
:- use_module(libraries).
:- use_module(state).
:- add_import_module(fuzz_trial, fuzz_libraries, end).

:- dynamic learnt/1, initial_clause/1.

:- include(support).

:- forall(( member(Head, [fact(_, _), item(_, _), stored_rule(_, _)]), clause(Head, Body) ),
          assertz(initial_clause((Head :- Body)))).

:- limit_clause_size(fuzz_trial:fact(_, _)), limit_clause_size(fuzz_trial:stored_rule(_, _)).

this_module:attr_unify_hook(Attribute, Value) :-
    attr_unify_hook(Attribute, Value).

% A trial must not disturb the generator's own numbers.
:- redefine_system_predicate(set_random(_)).
set_random(_).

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

%!  trial(+Goal, +Template, -Value) is semidet.
%
%   Value is Template in one of the first answers of Goal under the flag. Binds nothing else.
%   Like fuzz_program/4, it must not run inside findall/3.

trial(Goal, Template, Value) :-
    copy_term(Goal-Template, Copy-Shown),
    setup_call_cleanup(open_streams,
                       with_output_to(string(_), with_flag(true, first_answers(Copy, Shown, Values))),
                       close_streams),
    random_member(Value, Values).

first_answers(Goal, Template, Copies) :-
    retractall(fact(_, _)),
    retractall(item(_, _)),
    retractall(stored_rule(_, _)),
    forall(initial_clause(Clause), assertz(Clause)),
    reset_state([]),
    catch(call_with_inference_limit(
              findall(Copy, ( limit(3, Goal), copy_term_nat(Template, Copy) ), Copies),
              5000, Result),
          Ball,
          ( ends_process(Ball) -> throw(Ball) ; fail )),
    Result \== inference_limit_exceeded,
    acyclic_term(Copies).

ends_process('$aborted').
ends_process(unwind(_)).
