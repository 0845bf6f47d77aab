:- module(test_traps, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).
:- use_module('../cases/traps/plain').

% In the files of cases/traps, each predicate `trap_*` or `same_*` must give the answers that it
% gives under the flag. A trap must also give other answers in plain Prolog. Its argument is
% unbound, unless given/2 prepares it, as plain code. Callers that have the flag on expose it.

:- create_prolog_flag(safe_unify_choices, fast, []).

program(domain).
program(outside).
program(asserted).
program(updates).
program(lasting).
program(meta).
program(builtins).
program(types).
program(budgets).

%   role(?Role, ?Flag, ?CallersFlag, ?Options)
role(sound, true, false, []).
role(inside, true, true, []).
role(audited, true, false, [audit(true)]).
role(raising, error, false, [on_cycle(error)]).

% Each role gets a copy, as a file can be loaded into one module only.
load_copy(Program, Role, Module) :-
    atomic_list_concat([traps, Program, Role], '_', Module),
    (   current_module(Module)
    ->  true
    ;   module_property(test_traps, file(Here)),
        format(atom(Relative), '../cases/traps/~w.pl', [Program]),
        absolute_file_name(Relative, File, [relative_to(Here)]),
        tmp_file(Module, Copy),
        setup_call_cleanup(( copy_file(File, Copy),
                             asserta((user:message_hook(_, warning, _) :- true), Quiet) ),
                           load_as(Role, Module:Copy),
                           ( erase(Quiet), delete_file(Copy) ))
    ).

load_as(plain, File) :-
    !,
    load_files(File, []).
load_as(Role, File) :-
    role(Role, _, _, Options),
    load_sound(File, Options).

case(Prefix, Program, Name) :-
    program(Program),
    load_copy(Program, plain, Module),
    setof(Own, ( current_predicate(Module:Own/1), sub_atom(Own, 0, _, _, Prefix) ), Names),
    member(Name, Names).

outcome(Program, Role, Flag, Name, Outcome) :-
    load_copy(Program, plain, Plain),
    load_copy(Program, Role, Module),
    expect_own_updates(Program),
    setup_call_cleanup(set_prolog_flag(occurs_check, Flag),
                       catch(findall(Answer, answer(Plain, Module:Name, Answer), Outcome),
                             error(Formal, _),
                             functor(Formal, Outcome, _)),
                       set_prolog_flag(occurs_check, false)).

% One update in any file makes all proofs more careful, which would hide most traps.
expect_own_updates(Program) :-
    findall(Kind, unseen_update(Program, Kind), Kinds),
    (   findall(Kind, safe_unify_updates:expects_updates(Kind), Kinds)
    ->  true
    ;   retractall(safe_unify_updates:expects_updates(_)),
        safe_unify_changes:withdraw_proofs,
        maplist(safe_unify_updates:expect_updates, Kinds)
    ).

unseen_update(updates, undone).
unseen_update(lasting, lasting).

answer(Plain, Module:Name, Answer) :-
    (   current_predicate(Plain:given/2)
    ->  ignore(call(Plain:given(Name), Answer))
    ;   true
    ),
    call(Module:Name, Answer).

:- begin_tests(traps).

test(as_under_the_flag,
     [ forall(( role(Role, Flag, Callers, _), member(Prefix, [trap_, same_]), case(Prefix, Program, Name) )),
       Seen =@= Expected
     ]) :-
    outcome(Program, plain, Flag, Name, Expected),
    outcome(Program, Role, Callers, Name, Seen).

% Either would leave the traps to the flag, whatever the rules say.
test(all_code_could_be_made, Failures == 0) :-
    get_flag(safe_unify_failures, Failures).

test(nothing_unreachable_was_reached) :-
    safe_unify_entries:wants_fast_code.

test(plain_prolog_falls_in, [forall(case(trap_, Program, Name)), true(Plain \=@= Checked)]) :-
    outcome(Program, plain, true, Name, Checked),
    outcome(Program, plain, false, Name, Plain).

:- end_tests(traps).
