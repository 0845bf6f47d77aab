:- module(fuzz_compare, [check_case/4]).

/** <module> Running the queries of a case both ways and comparing what is seen

A trace is trace(Answers, Ending, Output, Database). The answers are the first
few, each with its residual goals and the global variables. Output has a bar
where each answer came.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(solution_sequences)).
:- use_module(library(terms)).
:- use_module(library(time)).
:- use_module(sources).
:- use_module(trial).

answer_limit(6).
inference_limit(oracle, 20000).
inference_limit(unchecked, 3000).
inference_limit(subject, 3000000).      % a first call may compile
time_limit(5).                          % for loops whose every inference walks a growing term

%!  check_case(+Subject, +Case, -Tally, -Verdict) is det.
%
%   Compares the role Subject with the oracle. Verdict is `agree`, `invalid` if
%   plain Prolog cannot load the case, or mismatch(Kind, Query, Expected, Seen)
%   for the first query that differs. Tally is tally(Compared, Answered,
%   Decisive): how many queries were compared, had an answer, and go
%   otherwise in plain Prolog.

check_case(Subject, Case, Tally, Verdict) :-
    duplicate_term(tally(0, 0, 0), Tally),
    with_loaded(oracle, Case, Oracle,
                (   Oracle = loaded(_, _, [])
                ->  with_loaded(Subject, Case, Tested, verdict(Case, Oracle, Tested, Tally, Verdict))
                ;   Verdict = invalid
                )).

verdict(_, _, loaded(_, _, [Complaint|_]), _, mismatch(load, none, [], Complaint)) :-
    !.
verdict(Case, Oracle, Tested, Tally, Verdict) :-
    Case = case(setting(_, _, Options), _, _, _),
    (   \+ memberchk(on_cycle(error), Options)
    ->  first_mismatch(Case, fails(Oracle), Tested, Tally, Verdict)
    ;   hides_heads(Case)
    ->  first_mismatch(Case, raises(Oracle, true-Oracle), Tested, Tally, Verdict)
    ;   with_loaded(whole_heads, Case, Whole,
                    first_mismatch(Case, raises(Oracle, error-Whole), Tested, Tally, Verdict))
    ).

% The role whole_heads cannot rewrite the clauses of libraries or of the database.
% Nor can it those with =>, whose heads the flag matches by unifying, and may raise.
hides_heads(case(_, Lower, Upper, _)) :-
    sub_term(Goal, Lower-Upper),
    compound(Goal),
    (   functor(Goal, Name, _),
        memberchk(Name, [fact, stored_rule, >>, =>])
    ;   Goal \= _:_,
        functor(Goal, Name, Arity),
        current_predicate(fuzz_libraries:Name/Arity),
        predicate_property(fuzz_libraries:Goal, imported_from(Library)),
        module_property(Library, class(library))
    ),
    !.

first_mismatch(case(_, Lower, Upper, Queries), Reference, Tested, Tally, Verdict) :-
    (   member(Query, Queries),
        mismatch(Query, Reference, Tested, Tally, Verdict),
        (   once(( ( member(Clause, Lower) ; member(Clause, Upper) ), repeats_in_last_call(Clause) ))
        ->  duplicate_term(Tally, Uncounted),
            without_last_calls(mismatch(Query, Reference, Tested, Uncounted, _))
        ;   true
        )
    ->  true
    ;   Verdict = agree
    ).

% After `q(_, B) :- r(B, B).`, the call q(_, _) gives r/2 two different variables
% if the last call is optimised. A program that can meet this fault of
% SWI-Prolog's must also mismatch without the optimisation.
repeats_in_last_call((Head --> Body)) :-
    !,
    dcg_translate_rule((Head --> Body), Clause),
    repeats_in_last_call(Clause).
repeats_in_last_call(Clause) :-
    ( Clause = (_ :- Body) ; Clause = (_ => Body) ),
    last_call(Body, Goal),
    Goal =.. [_|Arguments],
    include(var, Arguments, Variables),
    \+ is_set(Variables).

last_call(Body, Goal) :-
    compound(Body),
    (   Body = (A ; B)
    ->  ( last_call(A, Goal) ; last_call(B, Goal) )
    ;   memberchk(Body, [(_, Last), (_ -> Last), (_ *-> Last)])
    ->  last_call(Last, Goal)
    ;   Goal = Body
    ).

without_last_calls(Goal) :-
    setup_call_cleanup(set_prolog_flag(last_call_optimisation, false),
                       once(Goal),
                       set_prolog_flag(last_call_optimisation, true)).

mismatch(Query, Reference, Tested, Tally, mismatch(Kind, Query, Expected, Seen)) :-
    arg(1, Reference, Oracle),
    (   Reference = fails(_)
    ->  observe(oracle, Oracle, true, Query, Expected)
    ;   observe(oracle, Oracle, error, Query, Expected)
    ),
    \+ ends(Expected, runaway),
    % A limit that strikes inside tabling can leave a table that the oracle then waits for.
    \+ ends(Expected, raised(existence_error(reset, _))),
    Query = query(Flag, _, _),
    observe(subject, Tested, Flag, Query, Seen),
    observe(unchecked, Oracle, false, Query, Unchecked),
    count(Tally, Expected, Unchecked),
    difference(Expected, Seen, Kind),
    \+ raised_later(Reference, Query, Expected, Seen).

ends(trace(_, Ending, _, _), Ending).

count(Tally, Expected, Unchecked) :-
    increment(1, Tally),
    ( Expected = trace([_|_], _, _, _) -> increment(2, Tally) ; true ),
    ( Unchecked \=@= Expected -> increment(3, Tally) ; true ).

increment(Index, Tally) :-
    arg(Index, Tally, Count0),
    Count is Count0 + 1,
    nb_setarg(Index, Tally, Count).

difference(trace(Answers0, Ending0, Output0, Database0), trace(Answers, Ending, Output, Database), Kind) :-
    (   ( memberchk(cyclic, [Ending|Answers]) ; Database == cyclic )
    ->  (   memberchk(cyclic, [Ending0, Database0|Answers0])
        ->  Kind = cyclic_under_flag_too
        ;   Kind = cyclic
        )
    ;   memberchk(flag_changed(_), [Ending|Answers])
    ->  Kind = flag
    ;   Ending == runaway
    ->  Kind = runaway
    ;   Ending \=@= Ending0,
        memberchk(raised(_), [Ending, Ending0])
    ->  Kind = exception
    ;   Answers-Ending \=@= Answers0-Ending0
    ->  Kind = answers
    ;   Output \== Output0
    ->  Kind = output
    ;   Database \=@= Database0
    ->  Kind = database
    ).

% The flag raises as soon as one argument of a head closes a cycle, even if the
% next would clash. The contract asks for an error only if none clashes, so the
% error may come anywhere up to where it must.
raised_later(raises(_, Flag-Latest), Query, Expected, Seen) :-
    ends(Expected, raised(occurs_check)),
    begins(Expected, Seen),
    observe(oracle, Latest, Flag, Query, Bound),
    (   ends(Bound, runaway)
    ;   \+ difference(Bound, Seen, _)
    ;   ends(Seen, raised(occurs_check)),
        begins(Seen, Bound)
    ),
    !.

begins(trace(Early, _, EarlyOutput, _), trace(Answers, _, Output, _)) :-
    same_length(Early, Prefix),
    append(Prefix, _, Answers),
    Early =@= Prefix,
    before_unwinding(EarlyOutput, Before),
    sub_atom(Output, 0, _, _, Before).

before_unwinding(Output, Before) :-
    (   atom_concat(Shorter, cleaned, Output)
    ->  before_unwinding(Shorter, Before)
    ;   Before = Output
    ).

observe(Who, loaded(Module, Databases, _), Flag, Query, trace(Answers, Ending, Output, Database)) :-
    copy_term(Query, query(_, Setup, Goal)),
    abolish_all_tables,
    Log = log([]),
    with_output_to(string(Written),
                   with_flag(Flag, ending(Who, Flag, run(Module, Databases, Setup, Goal), Log, Ending))),
    Log = log(Reversed),
    reverse(Reversed, Answers),
    without_addresses(Written, Output),
    database(Databases, Database).

ending(Who, Flag, Run, Log, Ending) :-
    inference_limit(Who, Limit),
    time_limit(Seconds),
    catch(call_with_time_limit(Seconds, call_with_inference_limit(\+ log_answers(Run, Flag, Log), Limit, Result)),
          Ball, true),
    current_prolog_flag(occurs_check, After),
    set_prolog_flag(occurs_check, false),
    (   ( Result == inference_limit_exceeded ; Ball == inference_limit_exceeded ; Ball == time_limit_exceeded )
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
raised(Ball, raised(Plain)) :-
    (   Ball = error(Formal, _)
    ->  copy_term_nat(Formal, Copy)
    ;   copy_term_nat(Ball, Copy)
    ),
    without_modules(Copy, Plain).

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
    b_getval(fuzz_shared, Shared),
    nb_getval(fuzz_copied, Copied),
    Bindings = bindings(Query, Shared, Copied),
    (   cyclic_term(Bindings)
    ->  Answer = cyclic
    ;   copy_term(Bindings, Copy, Goals),
        (   cyclic_term(Goals)
        ->  Answer = cyclic
        ;   without_modules(Copy, Plain),
            residue(Plain, Goals, Residue),
            Answer = answer(Plain, Residue)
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
    (   \+ compound(Term)
    ->  Plain = Term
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
    findall(Head-Body, ( member((Module:Head)-_, Databases), clause(Module:Head, Body) ), Clauses),
    (   cyclic_term(Clauses)
    ->  Database = cyclic
    ;   without_modules(Clauses, Database)
    ).
