:- module(test_summaries, []).
:- use_module(library(plunit)).
:- use_module(library(prolog_wrap)).
:- use_module(library(safe_unify)).
:- use_module(library(safe_unify/fast/describe)).
:- use_module(library(safe_unify/fast/planner)).
:- use_module(library(safe_unify/host/foreign)).
:- use_module(library(safe_unify/host/summarised)).
:- use_module('../support/process_support').

% Each summary of src/analysis/summaries.rs against the real predicate.

:- include('../cases/summary_samples').

library(aggregate, aggregate).
library(ansi_term, ansi_term).
library(backward_compatibility, backcomp).
library(clpfd, clpfd).
library(edinburgh, edinburgh).
library(error, error).
library(gensym, gensym).
library(prolog_debug, debug).
library(prolog_listing, listing).
library(prolog_pretty_print, pprint).
library(prolog_statistics, statistics).
library(quintus, quintus).
library(random, random).
library(read_util, readutil).
library(solution_sequences, solution_sequences).
library(time, time).
library(varnumbers, varnumbers).
library(yall, yall).

:- forall(library(_, File), use_module(library(File), [])).

summary(Module:Head, Kind) :-
    setup_call_cleanup(new_session(Session),
                       ask_core(Session, options(fail, run), ==, summaries, summaries(All)),
                       core_forget(Session)),
    member(summary(Module:Name/Arity, Kind), All),
    functor(Head, Name, Arity).

is_defined_in(system:Head) :-
    !,
    '$get_predicate_attribute'(system:Head, defined, 1),
    predicate_property(system:Head, implementation_module(Module)),
    ( Module == system ; sub_atom(Module, 0, _, _, $) ),
    !.
is_defined_in(Module:Head) :-
    '$get_predicate_attribute'(Module:Head, defined, 1),
    predicate_property(Module:Head, implementation_module(Module)).

% The analysis knows nothing of the arguments after these.
claims_nothing(fetches).
claims_nothing(mutates).
claims_nothing(reports).

%!  observed(+Predicate, +Kind, -Goal, -Verdict) is nondet.
%
%   Verdict is `within` or `outside` for each of the first answers of each sample.

observed(Module:Head, Kind, Shown, Verdict) :-
    sample(Head, Context),
    copy_term_nat(Head, Shown),
    (   memberchk(Module, [system, varnumbers])
    ->  Goal = test_summaries:Head
    ;   Goal = Module:Head
    ),
    call(Context, verdict(Kind, Goal, Verdict)).

sample(Head, quietly) :-
    varied(Goals),
    member(Goal, Goals),
    subsumes_term(Head, Goal),
    Goal =.. [Name|Arguments],
    vary(Arguments, 2, _-_, Others),
    Head =.. [Name|Others].
sample(Head, with_streams(In, Out, File, Setup)) :-
    fixed(In, Out, File, Samples),
    member(Sample, Samples),
    (   Sample = Setup-Goal
    ->  true
    ;   Sample-true = Goal-Setup
    ),
    subsumes_term(Head, Goal),
    Head = Goal.

vary([], _, _, []).
vary([Argument|Arguments], Left, Shared, [Argument|Others]) :-
    vary(Arguments, Left, Shared, Others).
vary([_|Arguments], Left, X-Y, [Other|Others]) :-
    succ(Fewer, Left),
    other_argument(X, Y, Other),
    vary(Arguments, Fewer, X-Y, Others).

quietly(verdict(Kind, Goal, Verdict)) :-
    with_output_to(string(_), findall(Each, verdict(Kind, Goal, Each), Verdicts)),
    member(Verdict, Verdicts).

with_streams(In, Out, File, Setup, verdict(Kind, Goal, Verdict)) :-
    current_input(OldIn),
    current_output(OldOut),
    setup_call_cleanup(
        ( tmp_file_stream(text, File, New), format(New, "f(A,g(A)).~nb.~n", []), close(New),
          open(File, read, In), open_null_stream(Out), set_input(In), set_output(Out) ),
        findall(Each, ( Setup, verdict(Kind, Goal, Each) ), Verdicts),
        ( set_input(OldIn), set_output(OldOut),
          forall(( stream_property(Open, file_name(File)) ; is_stream(Out), Open = Out ), close(Open)),
          delete_file(File) )),
    member(Verdict, Verdicts).

answers(Goal) :-
    answers(3, Goal).

answers(Count, Goal) :-
    ( Goal = random:_ -> set_random(seed(3)) ; true ),
    catch(limit(Count, Goal), _, fail).

verdict(never, Goal, Verdict) :-
    !,
    ( answers(Goal) -> Verdict = outside ; Verdict = within ).
verdict(Kind, Module:Head, Verdict) :-
    Head =.. [_|Arguments],
    letters(Kind, Arguments, Letters),
    pairs_keys_values(Lettered, Letters, Arguments),
    claims(Kind, Lettered, Module:Head, Claims),
    answers(Module:Head),
    ( maplist(call, Claims) -> Verdict = within ; Verdict = outside ).

letters(letters(Word), _, Letters) :-
    !,
    atom_chars(Word, Letters).
letters(_, Arguments, Letters) :-
    same_length(Arguments, Letters),
    maplist(=('_'), Letters).

having(Wanted, Lettered, Arguments) :-
    include(has_letter(Wanted), Lettered, Chosen),
    pairs_values(Chosen, Arguments).

has_letter(Wanted, Letter-_) :-
    sub_atom(Wanted, _, _, _, Letter).

%!  claims(+Kind, +Lettered, +Goal, -Claims) is det.
%
%   Claims are made before the call, and must hold after it.

claims(atomictest, [_-Term], _, [atomic(Before)]) :-
    !,
    copy_term(Term, Before).
claims(boundtest, [_-Term], _, [nonvar(Before), =@=(Term, Before)]) :-
    !,
    copy_term(Term, Before).
claims(constrains, Lettered, _, [maplist(is_integer_or_unbound, Variables)]) :-
    !,
    term_variables(Lettered, Variables).
claims(_, Lettered, Goal, [ground(Grounded), term_attvars(Goal, Attributed), Effect]) :-
    having(g, Lettered, Grounded),
    term_attvars(Goal, Attributed),
    once(effect(Lettered, Goal, Effect)).

is_integer_or_unbound(Term) :-
    ( var(Term) -> true ; integer(Term) ).

effect(Lettered, _:Head, =@=(Head, Alone)) :-
    memberchk('0'-Inner, Lettered),
    having(g, Lettered, Grounded),
    copy_term(t(Head, Inner, Grounded), t(Alone, Copy, Counts)),
    call(Copy),
    term_variables(Counts, Unknown),
    maplist(=(1), Unknown).
effect(Lettered, Goal, is_one_of(Goal, Models)) :-
    member(Letter-_, Lettered),
    sub_atom(psv, _, _, _, Letter),
    findall(Goal, modelled(Letter, Lettered, Goal), Models).
effect(Lettered, _, ( are_untouched(Others, Opened), Linearity )) :-
    having(an, Lettered, Outputs),
    convlist(open_end, Lettered, Ends),
    having(g, Lettered, Grounded),
    term_variables(Outputs-Ends, Opened),
    term_variables(Opened-Grounded, Touched),
    term_variables(Touched-Lettered, All),
    append(Touched, Others, All),
    (   ( memberchk(a-_, Lettered) ; \+ is_linear(Outputs) )
    ->  Linearity = true
    ;   Linearity = is_linear(Opened)
    ).

open_end(f-Term, Term) :-
    var(Term).
open_end(l-List, End) :-
    '$skip_list'(_, List, End),
    var(End).

are_untouched(Variables, Opened) :-
    maplist(var, Variables),
    is_linear(Variables),
    term_variables(Opened, New),
    is_linear(Variables-New).

is_one_of(Goal, Models) :-
    member(Model, Models),
    Model =@= Goal.

% The call with new variables for its outputs gives parts of the sources, and then unifies.
modelled(Letter, Lettered, Module:Head) :-
    maplist(general_argument, Lettered, General),
    pairs_values(General, Arguments),
    Head =.. [Name|_],
    Call =.. [Name|Arguments],
    having(g, Lettered, Grounded),
    having(idl, Lettered, Given),
    convlist(open_end, Lettered, Ends),
    term_variables(Grounded-Ends, Touched),
    term_variables(Touched-Lettered, All),
    append(Touched, Others, All),
    answers(9, Module:Call),
    are_untouched(Others, Ends),
    is_linear(Ends),
    having(psv, General, Parts),
    with_new_tag(Lettered, Parts, Given, Sources),
    is_made_of(Letter, Parts, Sources),
    having(psv, Lettered, Parts).

with_new_tag(Lettered, Parts, Given, Sources) :-
    term_variables(Lettered, Old),
    term_variables(Old-Parts, All),
    (   memberchk(d-_, Lettered),
        append(Old, [Tag], All)
    ->  Sources = [Tag|Given]
    ;   Sources = Given
    ).

general_argument(Letter-Argument, Letter-General) :-
    ( sub_atom(psv, _, _, _, Letter) -> true ; General = Argument ).

is_made_of(p, Parts, Sources) :-
    term_variables(Parts, Variables),
    forall(member(Variable, Variables),
           ( occurrences_of_var(Variable, Parts, Count),
             occurrences_of_var(Variable, Sources, Most),
             Count =< Most )).
is_made_of(s, Parts, Sources) :-
    is_made_of(p, Parts, Sources),
    term_variables(Parts, Variables),
    term_variables(Parts-Sources, Variables).
is_made_of(v, Parts, Sources) :-
    is_made_of(s, Parts, Sources),
    is_linear(Parts).

is_linear(Term) :-
    acyclic_term(Term),
    term_variables(Term, Variables),
    forall(member(Variable, Variables), occurrences_of_var(Variable, Term, 1)).

verdicts(Predicate, Kind, Within, Outside) :-
    findall(Verdict-Goal, observed(Predicate, Kind, Goal, Verdict), Pairs),
    aggregate_all(count, member(within-_, Pairs), Within),
    findall(Goal, limit(3, member(outside-Goal, Pairs)), Outside).

% A predicate with a rule of its own is tested by the programs that trap that rule.
is_trapped(Head) :-
    module_property(test_summaries, file(Here)),
    absolute_file_name('../cases/traps', Folder, [relative_to(Here), file_type(directory)]),
    directory_member(Folder, File, []),
    read_file_to_terms(File, Clauses, [module(clpfd)]),
    sub_term(Goal, Clauses),
    compound(Goal),
    compound_name_arity(Goal, Name, _),
    functor(Head, Name, _),
    !.

%!  hooked(?Goal, ?X, ?Y, ?Install, ?Clauses) is nondet.
%
%   After Install, Goal runs one of the plain Clauses, which aliases X and Y or needs the flag.
%   A hook cannot be taken back, so each gets a process.

hooked(format("~i", [X-Y]), X, Y, format_predicate(i, alias(_, _)), [alias(_, Z-Z)]).
hooked(ignore(is_of_type(integer, X-Y)), X, Y, consult(later), [later((:- multifile error:has_type/2)),
                                                                later(error:has_type(integer, Z-Z))]).
hooked(catch(assertion(X == Y), _, true), X, Y, consult(later),
       [ later((:- multifile prolog:assertion_failed/2)), later(prolog:assertion_failed(_, _:(Z == Z))),
         (user:message_hook(_, error, _)), (:- set_stream(user_output, alias(user_error))) ]).
hooked(( gensym(absent, Key), catch(nb_getval(Key, _), _, true) ), _, _,
       assertz((user:exception(undefined_global_variable, _, _) :- needs_flag, fail)), []).
hooked(catch(term_to_atom(_, '{|probe||a|}'), _, true), _, _, consult(later),
       [ later((:- use_module(library(quasi_quotations)))), later((:- quasi_quotation_syntax(probe))),
         later((probe(_, _, _, a) :- needs_flag)) ]).
hooked(( write(sink, a), flush_output(sink) ), _, _,
       ( open_prolog_stream(user, write, Out, []), set_stream(Out, alias(sink)) ),
       [ (:- open_null_stream(Null), set_stream(Null, alias(sink))), (stream_write(_, _) :- needs_flag),
         stream_close(_) ]).

% The sound loop runs before Install, and then in the same call as Install.
hooked_outcome(Goal, X, Y, Install, Clauses, Outcome) :-
    findall(Clause, member(later(Clause), Clauses), Later),
    exclude(subsumes_term(later(_)), Clauses, Plain),
    loop_outcome([ (step(Before) :- Goal, ignore(X = f(Y)), same(Before, _), acyclic_term(X)),
                   (main :- loop(3), Install, loop(3)) ],
                 Plain, Later, Outcome).

loop_outcome(Sound, Plain, Later, Status-Found) :-
    in_temporary_directory(Folder,
        ( write_clauses(Folder, later, Later),
          write_clauses(Folder, plain,
                        [(needs_flag :- ( Z = f(Z) -> writeln('made a cycle') ; writeln('was checked') ))|Plain]),
          write_clauses(Folder, sound,
                        [ (:- use_module(library(safe_unify))), (:- sound_unification), same(S, S), (loop(0) :- !),
                          (loop(N) :- length(List, 9), Copies = [List|_], walk(List, _), step(Copies), M is N-1, loop(M)),
                          walk([], []), (walk([E|Es], [E|Fs]) :- walk(Es, Fs))
                        | Sound ]),
          findall(Argument, search_path_argument(Argument), Paths),
          append(Paths, ['-f', none, '--no-packs', '-g', 'consult(plain),consult(sound),main', '-t', 'halt(0)'], Arguments),
          run_program(swipl, Arguments, [cwd(Folder)], Status, Output)
        )),
    include([Text]>>sub_string(Output, _, _, _, Text), ["made a cycle", "was checked"], Found).

write_clauses(Folder, Name, Clauses) :-
    format(atom(File), "~w/~w.pl", [Folder, Name]),
    with_output_to(string(Text), maplist(portray_clause, Clauses)),
    write_file(File, Text).

describe_probe(Clause, probe:probe/1, Description) => Description = clauses(none, [Clause]).
describe_probe(_, probe:_, Description) => Description = imported(system).
describe_probe(_, Indicator, Description) => describe_loaded(Indicator, Description).

:- dynamic is_untested/0.
:- wrap_predicate(safe_unify_summarised:has_tested_version, untested, Wrapped,
                  ( \+ test_summaries:is_untested, Wrapped )).

on_untested_version(Goal) :-
    setup_call_cleanup(assertz(is_untested), once(Goal), retractall(is_untested)).

is_trusted(Module:Head) :-
    predicate_property(Module:Head, implementation_module(Home)),
    functor(Head, Name, Arity),
    describe_loaded(Home:Name/Arity, builtin).

has_own_rule(special).
has_own_rule(meta).

:- begin_tests(summaries).

test(exists, forall(summary(Predicate, _))) :-
    is_defined_in(Predicate).

test(listed_once, Repeated == []) :-
    findall(Module:Name/Arity, ( summary(Module:Head, _), functor(Head, Name, Arity) ), All),
    msort(All, Sorted),
    findall(Indicator, nextto(Indicator, Indicator, Sorted), Repeated).

test(effect, [ forall(( summary(Predicate, Kind), \+ has_own_rule(Kind), \+ claims_nothing(Kind) )),
               Outside == []
             ]) :-
    verdicts(Predicate, Kind, Within, Outside),
    assertion(Within > 0).

test(own_rule, forall(( summary(_:Head, Kind), has_own_rule(Kind), \+ functor(Head, halt, _) ))) :-
    is_trapped(Head).

test(libraries_bring_no_hook, Found == []) :-
    include(has_hook, [format_directive, type, undefined_variable, stream], Found).

test(halt_never_succeeds, [forall(member(Halt-Code, [halt-0, halt(3)-3])), Outcome == exit(Code)-[]]) :-
    loop_outcome([(step(_) :- Halt, needs_flag), (main :- loop(3))], [], [], Outcome).

% Later versions leave the call by an exception before they run the hooks.
test(halt_runs_its_hooks_with_the_flag,
     [ condition(( current_prolog_flag(version, Version), Version < 90300 )), Outcome == exit(0)-["was checked"] ]) :-
    loop_outcome([(step(_) :- halt), (main :- loop(3))], [(:- at_halt(needs_flag))], [], Outcome).

test(a_new_hook_ends_the_summary, forall(hooked(Goal, X, Y, Install, Clauses))) :-
    hooked_outcome(Goal, X, Y, Install, Clauses, Outcome),
    (   term_variables(Goal-X, Variables),
        term_variables(Goal, Variables)
    ->  assertion(Outcome == exit(0)-[])
    ;   assertion(Outcome == exit(0)-["was checked"])
    ).

test(assertion_runs_its_goal_once,
     [ forall(member(End-Reason, [fail-fail, throw(up)-up])), Outcome == exit(0)-[] ]) :-
    Claim = ( flag(runs, N, N+1), End ),
    loop_outcome([ (step(_) :- catch(assertion(Claim), error(assertion_error(Why, user:(flag(_, _, _), _)), _), true),
                               Why == Reason),
                   (main :- loop(3), flag(runs, 3, 0)) ],
                 [user:message_hook(_, error, _)], [], Outcome).

% While a test runs, library(plunit) has a hook for assertions, so the traps do not reach their rule.
test(assertion_that_holds,
     [ forall(member(Body, [ ( assertion(X = a), \+ X = f(X), var(X) ), assertion(\+ same(X, f(X))),
                             ( assertion(( var(X), X \== a )), \+ X = f(X) ),
                             ( member(X, [1, 2]), assertion(( same(_, X), ! )), X == 2 ) ])),
       Outcome == exit(0)-[]
     ]) :-
    loop_outcome([(step(_) :- Body), (main :- loop(3))], [], [], Outcome).

test(assertion_keeps_the_proofs, Kept == []) :-
    Clause = (probe(X) :- prolog_debug:assertion(( X = f(Y), var(Y) )), X = g(Y)),
    program_sites(describe_probe(Clause), [probe:probe(fresh)], fail, Sites),
    assertion(Sites = [_, _|_]),
    findall(Why, member(site(_, _, _, kept(Why), _), Sites), Kept).

test(range_of_versions, Tested == [90004, 90209, 100112]) :-
    include(safe_unify_summarised:is_tested_version, [90003, 90004, 90209, 100112, 100113, 110000], Tested).

test(untested_version_has_no_summaries,
     Names == [(=), atom, atomic, callable, compound, fail, false, float, ground, integer, nonvar, number, var]) :-
    on_untested_version(findall(Name,
                                ( summary(Module:Head, Kind), Kind \== mutates, is_trusted(Module:Head),
                                  functor(Head, Name, _) ),
                                Found)),
    sort(Found, Names).

test(untested_version_still_fears_updates, forall(summary(Predicate, mutates))) :-
    on_untested_version(is_trusted(Predicate)).

test(wrong_summary_is_noticed,
     [ forall(member(Head-Word,
                     [ arg(_, _, _)-gis, arg(_, _, _)-gin, arg(_, _, _)-'gi_', msort(_, _)-iv, sort(_, _, _, _)-ggis,
                       term_to_atom(_, _)-ng, length(_, _)-fg, functor(_, _, _)-ggg, term_hash(_, _)-'_g',
                       compare(_, _, _)-'___' ])),
       true(Outside \== [])
     ]) :-
    verdicts(system:Head, letters(Word), _, Outside).

:- end_tests(summaries).
