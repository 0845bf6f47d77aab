:- module(safe_unify_generated,
          [ generated_goal/3,           % +Kind, +Goal, -Generated
            redefine/2,                 % +Generated, +Body
            reset_generated/2,          % +Kind, +Predicate
            build/1,                    % +Name
            build_all/1,                % +Kind
            undisturbed/1,              % :Goal
            as_written_goal/3,          % +Goal, +Context, -Body
            as_written_call/3,          % +Goal, +Context, -Call
            may_finish/1,               % ?Kind
            retire_generated/1,         % +Kept
            may_reclaim/0,
            reclaim_generated/0,
            report_failure/2,           % +Predicate, +Error
            generated/4,                % ?Head, ?Module, ?Kind, ?Name
            stands_for/3,               % ?Name, ?Module, ?Head
            optimised_file/1            % ?File
          ]).
:- set_module(base(system)).
:- use_module('../host/limits').
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../host/resets').
:- use_module('../host/static_code').
:- use_module('../host/threads').
:- use_module('../host/transactions').
:- use_module('../host/wrappers').
:- use_module(listeners).
:- use_module(relocation).
:- use_module(settings).

/** <module> Generated predicates, each made when it is first called

A generated predicate stands for one of the program's, has the same arguments, and lives in the
module `$sound`, which no enumeration shows. Until it has been built, and whenever it cannot be, it
runs the clauses as written under the flag. So no failure here may cost more than time.

Its *kind* is `flagged(What)` if it is called with the flag on, and `unflagged(Mode, What)` if the
flag is off in place of the value Mode.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  definition(+Kind, +Goal, +Generated, -Definition) is semidet.
%
%   A hook. Generated stands for Goal, and Definition is `goal(Body)` over their arguments, or
%   `clauses(Clauses)` with `Location-Rule` for each, in which the heads have any name, or `later`.

:- multifile definition/4.

%!  may_be_named is nondet.
%
%   A hook: the system may from now on raise errors that name a generated predicate.

:- multifile may_be_named/0.

%!  generated(?Head, ?Module, ?Kind, ?Name) is nondet.
%!  stands_for(?Name, ?Module, ?Head) is nondet.
%
%   The second also knows the predicates that have been retired, and may still be running.

:- dynamic generated/4, stands_for/3.
:- volatile generated/4, stands_for/3.

%   unbuilt(?Name, ?Kind, ?Ticket): a definition is stale unless its ticket is still here.
%   is_worker(?Name): it was made for a tabled predicate, so only its table calls it.
:- dynamic unbuilt/3, is_worker/1.
:- volatile unbuilt/3, is_worker/1.

%!  optimised_file(?File) is nondet.
%
%   File was compiled with the flag `optimise`, so what stands for its clauses is too.

:- dynamic optimised_file/1.

:- thread_local is_generating/0.
:- volatile is_generating/0.

:- meta_predicate undisturbed(0), locked(0).
:- public as_written/2.

:- set_module('$sound':base(system)).

% Nothing may wait for another lock while it holds this one.
locked(Goal) :-
    with_mutex(safe_unify_generated, Goal).

%!  undisturbed(:Goal) is semidet.
%
%   Runs the pack's own work with the flag off, beyond the program's limits, with no heartbeat, and with
%   signals held back: one that struck an autoload would break it for good. Fails inside such work, and in a
%   transaction, whose clauses no other thread would see.

undisturbed(Goal) :-
    without_limits(( \+ is_generating,
                     \+ current_transaction(_),
                     current_prolog_flag(protect_static_code, false),
                     current_prolog_flag(occurs_check, Flag),
                     current_prolog_flag(heartbeat, Period),
                     sig_atomic(setup_call_cleanup(begin_generating, Goal, end_generating(Flag, Period)))
                   )).

begin_generating :-
    assertz(is_generating),
    set_prolog_flag(heartbeat, 0),
    set_prolog_flag(occurs_check, false).

end_generating(Flag, Period) :-
    remove_idle_listeners,
    retractall(is_generating),
    set_prolog_flag(occurs_check, Flag),
    set_prolog_flag(heartbeat, Period).

%!  generated_goal(+Kind, +Goal, -Generated) is det.
%
%   Generated runs the predicate of this Kind that stands for that of the qualified Goal. Call it
%   inside undisturbed/1.

generated_goal(Kind, Module:Goal, '$sound':Generated) :-
    general_predicate(Module:Goal, Module:Head),
    (   generated(Head, Module, Kind, Name)
    ->  true
    ;   locked(( generated(Head, Module, Kind, Name) ; declare(Kind, Module:Head, Name) ))
    ),
    renamed(Goal, Name, Generated).

renamed(Goal, Name, Renamed) :-
    (   compound(Goal)
    ->  compound_name_arguments(Goal, _, Arguments)
    ;   Arguments = []
    ),
    Renamed =.. [Name|Arguments].

declare(Kind, Module:Head, Name) :-
    flag(safe_unify_generated, Count, Count+1),
    functor(Head, Own, _),
    format(atom(Name), '$~w ~d', [Own, Count]),
    assertz(stands_for(Name, Module, Head)),
    forall(wrapped_goal(table, Module:Head, _), assertz(is_worker(Name))),
    await_build(Kind, Module:Head, Name),
    renamed(Head, Name, Generated),
    (   Kind = flagged(copy(_)),
        attribute(Module:Head, transparent, 1)
    ->  (   attribute(Module:Head, meta_predicate, Meta)
        ->  renamed(Meta, Name, Declaration),
            outside_source(meta_predicate('$sound':Declaration))
        ;   outside_source(set_attribute('$sound':Generated, transparent, true))
        )
    ;   true
    ),
    assertz(generated(Head, Module, Kind, Name)).

% Another thread may be asking whether the predicate is built, so it is never without a ticket.
new_ticket(Name, Kind) :-
    flag(safe_unify_tickets, Ticket, Ticket+1),
    assertz(unbuilt(Name, Kind, Ticket)),
    forall(( unbuilt(Name, _, Old), Old < Ticket ), retractall(unbuilt(Name, _, Old))).

await_build(Kind, Predicate, Name) :-
    new_ticket(Name, Kind),
    \+ \+ ( Predicate = _:Head,
            renamed(Head, Name, Generated),
            fallback(Kind, Predicate, Fallback),
            define(Generated, ( safe_unify_generated:build(Name) -> Generated ; Fallback ))
          ).

define(Generated, Body) :-
    functor(Generated, Name, _),
    stands_for(Name, Module, Head),
    (   (   attribute('$sound':Generated, defined, 1)
        ->  attribute('$sound':Generated, ssu, 1)
        ;   attribute(Module:Head, ssu, 1)
        )
    ->  Neck = (=>)
    ;   Neck = (:-)
    ),
    define_as_goal('$sound':Generated, Neck, Body).

fallback(Kind, Goal, ( Before, Body )) :-
    context_of(Goal, Before, Context),
    (   may_finish(Kind)
    ->  arg(1, Kind, Mode),
        Body = safe_unify_runtime:with_flag(Mode, safe_unify_generated:as_written(Goal, Context))
    ;   Kind = unflagged(Mode, _)
    ->  Body = safe_unify_runtime:with_flag_for_proofs(Mode, safe_unify_generated:as_written(Goal, Context))
    ;   Body = safe_unify_generated:as_written(Goal, Context)
    ).

context_of(Module:Head, Goal, Context) :-
    (   attribute(Module:Head, transparent, 1),
        \+ attribute(Module:Head, meta_predicate, _)
    ->  Goal = context_module(Context)
    ;   Goal = true,
        Context = Module
    ).

as_written(Goal, Context) :-
    as_written_goal(Goal, Context, Body),
    call(Body).

%!  as_written_goal(+Goal, +Context, -Body) is det.
%
%   Body runs the clauses of the qualified Goal for a caller in the module Context, past our wrapper
%   or its table.

as_written_goal(Goal, Context, Body) :-
    (   ( wrapped_goal(safe_unify, Goal, Wrapped) ; wrapped_goal(table, Goal, Wrapped) )
    ->  Body = Context:Wrapped
    ;   Body = Goal
    ).

%!  as_written_call(+Goal, +Context, -Call) is det.
%
%   The same, as a goal that can stand in a clause.

as_written_call(Goal, Context, Call) :-
    as_written_goal(Goal, Context, Body),
    (   Body == Goal
    ->  Call = Goal
    ;   attribute(Goal, transparent, 0)
    ->  Body = _:Wrapped,
        Wrapped =.. Parts,
        Call =.. [call|Parts]
    ;   Call = call(Body)
    ).

%!  build(+Name) is semidet.
%
%   Gives a generated predicate its definition. Fails if that cannot be done now.

build(Name) :-
    undisturbed(( forall(unbuilt(Name, Kind, Ticket), build(Name, Kind, Ticket)),
                  \+ unbuilt(Name, _, _)
                )).

%!  build_all(+Kind) is det.
%
%   Builds all that are of this Kind, whose definitions never come `later`. Call it inside undisturbed/1.

build_all(Kind) :-
    (   unbuilt(Name, Kind, Ticket)
    ->  build(Name, Kind, Ticket),
        build_all(Kind)
    ;   true
    ).

build(Name, Kind, Ticket) :-
    stands_for(Name, Module, Head),
    renamed(Head, Name, Generated),
    Error = error(_, _),
    (   catch(( definition(Kind, Module:Head, Generated, Definition)
              ->  install(Definition, Module:Head, Generated, Ticket)
              ),
              Error,
              ( report_failure(Module:Head, Error), fail ))
    ->  true
    ;   fallback(Kind, Module:Head, Body),
        install(goal(Body), Module:Head, Generated, Ticket)
    ).

install(later, _, _, _) =>
    true.
install(Definition, Predicate, Generated, Ticket) =>
    functor(Generated, Name, _),
    locked((   unbuilt(Name, _, Ticket)
           ->  install(Definition, Predicate, Generated),
               retractall(unbuilt(Name, _, Ticket))
           ;   true
           )).

install(goal(Body), _, Generated) :-
    define(Generated, Body).
install(clauses(Clauses), Predicate, Generated) :-
    functor(Generated, Name, _),
    findall(Clause, own_clause(Clauses, Predicate, Generated, Name, Clause), Own),
    define_by_clauses('$sound':Generated, Own),
    (   attribute(Predicate, det, 1)
    ->  outside_source(set_attribute('$sound':Generated, det, true))
    ;   true
    ),
    (   (   attribute(Predicate, det, 1)
        ;   predicate_mode(Predicate, error)
        ;   member(_-Rule, Clauses),
            arg(2, Rule, Body),
            has_goal(Body, Goal),
            ( Goal == ($) ; subsumes_term($(_), Goal) )
        )
    ->  forall(may_be_named, true)
    ;   true
    ).

own_clause(Clauses, _, _, Name, clause(Rule, Location, Optimise)) :-
    member(Location-Given, Clauses),
    Given =.. [Neck, Head, Body],
    renamed(Head, Name, Own),
    Rule =.. [Neck, Own, Body],
    (   Location = File:_,
        optimised_file(File)
    ->  Optimise = true
    ;   Optimise = false
    ).
% The system's error would name the generated predicate.
own_clause(_, Module:Head, Generated, _, clause((Generated => throw(Error)), none, false)) :-
    attribute(Module:Head, ssu, 1),
    head_indicator(Module:Head, _:Indicator),
    (   Module == user
    ->  Error = error(existence_error(matching_rule, Head), context(Indicator, _))
    ;   Error = error(existence_error(matching_rule, Module:Head), context(Module:Indicator, _))
    ).

%!  redefine(+Generated, +Body) is det.
%
%   The most general goal Generated runs Body from now on, unless it has been retired.

redefine(Generated, Body) :-
    functor(Generated, Name, _),
    locked(forall(generated(_, _, _, Name),
                  ( retractall(unbuilt(Name, _, _)), define(Generated, Body) ))).

%!  reset_generated(+Kind, +Predicate) is det.
%
%   What stands for Predicate is built again when it is next called.

reset_generated(Kind, Module:Head) :-
    outside_transaction(locked(forall(generated(Head, Module, Kind, Name),
                                      (   unbuilt(Name, _, _)
                                      ->  new_ticket(Name, Kind)
                                      ;   await_build(Kind, Module:Head, Name)
                                      )))).

%!  may_finish(?Kind) is nondet.
%
%   Code of this Kind has the flag off, but rests on its clauses alone. Plain code calls it with no guard.

may_finish(unflagged(_, finishing(_, _))).
may_finish(unflagged(_, copy)).

%!  retire_generated(+Kept:list) is det.
%
%   All generated predicates may be out of date, but for those of the kinds Kept. Calls that are under
%   way go on with the program's own predicates, and those that had the flag off have it on from there.

retire_generated(Kept) :-
    outside_transaction(locked(forall(( generated(Head, Module, Kind, Name), \+ memberchk(Kind, Kept) ),
                                      ( retractall(unbuilt(Name, _, _)),
                                        retractall(generated(Head, Module, Kind, Name)),
                                        forward(Kind, Module:Head, Name)
                                      )))).

forward(Kind, Module:Head, Name) :-
    renamed(Head, Name, Generated),
    context_of(Module:Head, Before, Context),
    (   Kind = unflagged(Mode, _)
    ->  Switch = set_prolog_flag(occurs_check, Mode)
    ;   Switch = true
    ),
    (   retract(is_worker(Name))
    ->  Call = safe_unify_generated:as_written(Module:Head, Module)
    ;   Context == Module
    ->  Call = Module:Head
    ;   Call = @(Module:Head, Context)
    ),
    % Another thread must not hand what Call returns to a version that is not yet forwarded.
    Wait = with_mutex(safe_unify_generated, true),
    catch(define(Generated, ( Switch, Wait, Before, Call )), error(permission_error(_, _, _), _), true).

%!  may_reclaim is semidet.
%!  reclaim_generated is det.
%
%   Most generated predicates are retired, and none may still be running. That cannot be told in a
%   call from C, as during a load, since the choice points outside it are hidden. The second removes
%   them, once all are retired.

may_reclaim :-
    attribute(safe_unify_generated:stands_for(_, _, _), number_of_clauses, All),
    attribute(safe_unify_generated:generated(_, _, _, _), number_of_clauses, Live),
    All > 2*Live,
    \+ may_have_continuations,
    without_limits(( is_only_thread, \+ may_run_generated_code )).

reclaim_generated :-
    forall(retract(stands_for(Name, _, Head)),
           ( functor(Head, _, Arity), without_iso(abolish('$sound':Name/Arity)) )),
    flag(safe_unify_generated, _, 0).

% In a frame, or in one that a choice point can return to.
may_run_generated_code :-
    prolog_current_frame(Frame),
    prolog_current_choice(Choice),
    trie_new(Seen),
    (   generated_frame(Frame, Seen)
    ;   choice_frame(Choice, Waiting),
        generated_frame(Waiting, Seen)
    ),
    !.

choice_frame(Choice, Frame) :-
    (   prolog_choice_attribute(Choice, frame, Frame)
    ;   prolog_choice_attribute(Choice, parent, Parent),
        choice_frame(Parent, Frame)
    ).

generated_frame(Frame, Seen) :-
    trie_insert(Seen, Frame),
    (   prolog_frame_attribute(Frame, predicate_indicator, Indicator),
        strip_module(Indicator, _, Name/_),
        stands_for(Name, _, _)
    ->  true
    ;   prolog_frame_attribute(Frame, parent, Parent),
        ( prolog_frame_attribute(Frame, top, true) -> true ; generated_frame(Parent, Seen) )
    ).

%!  report_failure(+Predicate, +Error) is det.
%
%   Says that no code could be made for Predicate, unless it has been said of any.

report_failure(Predicate, Error) :-
    (   flag(safe_unify_failures, 0, 1)
    ->  head_indicator(Predicate, Indicator),
        print_message(informational, safe_unify(not_generated(Indicator, Error)))
    ;   true
    ).

:- multifile prolog:message//1.

prolog:message(safe_unify(not_generated(Indicator, Error))) -->
    [ 'safe_unify: ~q runs as written, under the flag, as no code could be made for it:'-[Indicator], nl ],
    prolog:translate_message(Error),
    [ nl, 'This costs only time, and is not reported for other predicates.' ].
