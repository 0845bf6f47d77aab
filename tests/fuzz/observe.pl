:- module(fuzz_observe, [observe/5, observe_raw/5, normal_trace/3, with_watchdog/1]).

/** <module> Running one query and recording what can be seen of it

A trace is trace(Answers, Ending, Output, Database). The answers are the first few, each with its
residual goals and the global variables. Output has a bar where each answer came. Only a raw trace
holds addresses, handles and the names of modules.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module(library(terms)).
:- use_module(library(time)).
:- use_module(state).
:- use_module(terms).

% Updates or an alarm that looked like the program's would end fast code. The alarm passes for the pack's own.
:- set_module(class(library)).
:- set_module(safe_unify_fuzz:base(system)).

:- meta_predicate with_watchdog(0).
:- public look_at_clock/0.

answer_limit(6).
inference_limit(oracle, 30000).
inference_limit(subject, 3000000).      % a first call may compile
inference_limit(subject_without_last_calls, 3000000).
time_limit(5).                          % for loops whose every inference walks a growing term

%!  with_watchdog(:Goal) is semidet.
%
%   Enforces the time limit on each observation in Goal. An alarm for each would cost more than most.

with_watchdog(Goal) :-
    nb_setval(fuzz_started, no),
    setup_call_cleanup(( alarm(1, safe_unify_fuzz:call(fuzz_observe:look_at_clock), Alarm), nb_setval(fuzz_alarm, Alarm) ),
                       once(Goal),
                       remove_alarm(Alarm)).

look_at_clock :-
    nb_getval(fuzz_alarm, Alarm),
    uninstall_alarm(Alarm),
    install_alarm(Alarm, 1),
    nb_getval(fuzz_started, Start),
    time_limit(Seconds),
    (   number(Start),
        cputime - Start > Seconds
    ->  throw(time_limit_exceeded)
    ;   true
    ).

timed(Goal) :-
    Start is cputime,
    setup_call_cleanup(nb_setval(fuzz_started, Start), once(Goal), nb_setval(fuzz_started, no)).

%!  observe(+Who, +Loaded, +Flag, +Query, -Trace) is det.
%!  observe_raw(+Who, +Loaded, +Flag, +Query, -Raw) is det.
%!  normal_trace(+Who, +Raw, -Trace) is det.
%
%   Raw traces are cheaper, and if they are variants then so are their normal forms.

observe(Who, Loaded, Flag, Query, Trace) :-
    observe_raw(Who, Loaded, Flag, Query, Raw),
    normal_trace(Who, Raw, Trace).

observe_raw(Who, loaded(Module, Databases, _, _), Flag, Query, trace(Answers, Ending, Written, Database)) :-
    copy_term(Query, query(_, Setup, Goal)),
    abolish_all_tables,
    Log = log([]),
    setup_call_cleanup(
        begin(Who),
        with_output_to(string(Written),
                       with_flag(Flag, ending(Who, Flag, run(Module, Databases, Setup, Goal), Log, Ending))),
        end),
    Log = log(Reversed),
    reverse(Reversed, Answers),
    database(Databases, Database).

normal_trace(Who, trace(Answers0, Ending0, Written, Database0), trace(Answers, Ending, Output, Database)) :-
    without_addresses(Written, Output),
    (   within_limit(Who, ( maplist(normal_answer, Answers0, Answers),
                            without_modules(Ending0-Database0, Ending-Database) ))
    ->  true
    ;   Answers-Ending-Database = []-runaway-[]
    ).

normal_answer(answer(Copy, Goals), answer(Plain, Residue)) :-
    !,
    without_modules(Copy, Plain),
    residue(Plain, Goals, Residue).
normal_answer(Answer, Answer).

% A term whose parts are shared can be too large to walk.
within_limit(Who, Goal) :-
    inference_limit(Who, Limit),
    call_with_inference_limit(once(Goal), Limit, Result),
    Result \== inference_limit_exceeded.

% The oracle's libraries are compiled, and an optimised last call can split a variable.
begin(Who) :-
    make_room,
    open_streams,
    nb_setval(fuzz_observing, true),
    (   Who == subject
    ->  true
    ;   set_prolog_flag(last_call_optimisation, false)
    ).

% With the flag at `error`, SWI-Prolog aborts if the global stack has no room for the exception.
make_room :-
    statistics(global, Size),
    statistics(globalused, Used),
    (   Size - Used > 4_000_000
    ->  true
    ;   set_prolog_stack(global, min_free(1_500_000)),
        current_prolog_flag(gc, Collects),
        setup_call_cleanup(set_prolog_flag(gc, true), garbage_collect, set_prolog_flag(gc, Collects))
    ).

end :-
    set_prolog_flag(last_call_optimisation, true),
    nb_setval(fuzz_observing, false),
    close_streams.

ending(Who, Flag, Run, Log, Ending) :-
    inference_limit(Who, Limit),
    statistics(inferences, Start),
    catch(timed(call_with_inference_limit(\+ log_answers(Run, Flag, Log), Limit, Result)), Ball, true),
    statistics(inferences, End),
    current_prolog_flag(occurs_check, After),
    set_prolog_flag(occurs_check, false),
    (   (   Result == inference_limit_exceeded
        ;   % retract/1 loses the exception of a limit that strikes in a listener.
            Who == oracle,
            End-Start > Limit
        ;   atom(Ball),
            memberchk(Ball, [inference_limit_exceeded, time_limit_exceeded, too_large])
        )
    ->  Ending = runaway
    ;   After \== Flag
    ->  Ending = flag_changed(After)
    ;   nonvar(Ball)
    ->  raised(Ball, Ending)
    ;   Ending = done
    ).

% Contexts, and which variable an occurs_check error names, are not compared.
raised(error(occurs_check(_, _), _), raised(occurs_check)) :-
    !.
raised(Ball, cyclic) :-
    cyclic_term(Ball),
    !.
raised(Ball, raised(Copy)) :-
    (   subsumes_term(error(_, _), Ball),
        Ball = error(Formal, _)
    ->  copy_term_nat(Formal, Copy)
    ;   copy_term_nat(Ball, Copy)
    ).

log_answers(run(Module, Databases, Setup, Goal), Flag, Log) :-
    reset_state(Databases),
    maplist(call_in(Module), Setup),
    answer_limit(Limit),
    limit(Limit, Module:Goal),
    current_prolog_flag(occurs_check, Now),
    (   Now == Flag
    ->  with_flag(false, answer(Setup-Goal, Answer))
    ;   Answer = flag_changed(Now)
    ),
    write('|'),
    arg(1, Log, Earlier),
    nb_setarg(1, Log, [Answer|Earlier]),
    fail.

call_in(Module, Goal) :-
    call(Module:Goal).

answer(Query, Answer) :-
    global_values(Globals),
    Bindings = bindings(Query, Globals),
    (   cyclic_term(Bindings)
    ->  Answer = cyclic
    ;   copy_term(Bindings, Copy, Goals),
        (   cyclic_term(Goals)
        ->  Answer = cyclic
        ;   Answer = answer(Copy, Goals)
        )
    ).

% Residual goals come in the order of their variables' addresses. They are
% sorted, with the variables that the answer does not show made alike.
residue(_, [], []) :-
    !.
residue(Bindings, Goals, Residue) :-
    copy_term(Bindings-Goals, Numbered-Copies),
    numbervars(Numbered, 0, _, [functor_name(shown)]),
    term_variables(Copies, Hidden),
    maplist(=(hidden), Hidden),
    without_modules(Copies, Plain),
    maplist(unoriented, Plain, Unoriented),
    msort(Unoriented, Residue).

unoriented(dif(A, B), dif(Pairs)) :-
    !,
    (   A =.. [f|As],
        B =.. [f|Bs],
        maplist(unordered_pair, As, Bs, All)
    ->  sort(All, Pairs)
    ;   unordered_pair(A, B, Pair),
        Pairs = [Pair]
    ).
unoriented(Goal, Goal).

unordered_pair(A, B, Pair) :-
    msort([A, B], Pair).

without_modules(Term, Plain) :-
    (   var(Term)
    ->  Plain = Term
    ;   atom(Term)
    ->  ( sub_atom(Term, 0, _, _, fuzzed_) -> Plain = this_module ; Plain = Term )
    ;   atomic(Term)
    ->  ( is_handle(Term) -> Plain = handle ; Plain = Term )
    ;   Term = Module:Inner,
        atom(Module)
    ->  without_modules(Inner, Plain)
    ;   mapargs(without_modules, Term, Plain)
    ).

without_addresses(Written, Output) :-
    split_string(Written, "_", "", [First|Parts]),
    maplist(without_leading_digits, Parts, Rests),
    atomic_list_concat([First|Rests], Output).

without_leading_digits(Part, Rest) :-
    string_codes(Part, Codes),
    drop_address(Codes, Kept),
    string_codes(Rest, [0'_|Kept]).

drop_address([Code|Codes], Kept) :-
    ( code_type(Code, digit) ; Code == 0'G ),
    !,
    drop_address(Codes, Kept).
drop_address(Codes, Codes).

database(Databases, Database) :-
    records(Records),
    findall(Head-Body, ( member((Module:Head)-_, Databases), clause(Module:Head, Body) ), Clauses, Records),
    (   cyclic_term(Clauses)
    ->  Database = cyclic
    ;   Database = Clauses
    ).
