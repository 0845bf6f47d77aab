:- module(safe_unify_sound_files,
          [ start_sound_file/2,         % +File, +Options
            adopt_sound_file/2,         % +File, +Options
            deferring_global_scope/1,   % :Load
            is_scope_deferred/1,        % +File
            is_loading_sound_file/1,    % ?File
            is_sound_file/1,            % ?File
            sound_source/2,             % ?File, ?Options
            has_ended/1,                % +File
            has_clauses_again/2,        % +File, -Predicate
            file_settings/2,            % +File, -Settings
            add_sound_clause/3,         % +File, +Clause, :Add
            is_rule/1,                  % @Clause
            note_thread_local/1,        % +Indicator
            catch_up/1,                 % +File
            finish_sound_file/1,        % +File
            renew_sound_file/1,         % +File
            finish_plain_file/1         % +File
          ]).
:- set_module(base(system)).
:- use_module('../host/compiler_faults').
:- use_module('../host/lists').
:- use_module('../host/loader').
:- use_module('../host/predicates').
:- use_module(changes).
:- use_module(entries).
:- use_module(generated).
:- use_module(registry).
:- use_module(settings).

/** <module> Which predicates of a file are sound, while it loads and afterwards

No predicate may be called before it is sound. Compiled files call catch_up/0 and
finish_sound_file/1 by this module's name.
*/

:- set_prolog_flag(generate_debug_info, false).

%   loading(?File, ?Settings, ?Entries)
%   earlier(?Head, ?Module, ?File, ?Count): so many clauses came before the directive.
%   noted(?Head, ?Module, ?File): the sound part of File has defined this predicate.
%   looked_at(?File, ?Count): catch_up/1 has seen so many predicates.
:- thread_local loading/3, earlier/4, noted/3, looked_at/2.
:- volatile loading/3, earlier/4, noted/3, looked_at/2.

%   deferred(?File): it is guarded until load_sound/2 turns the flag on.
:- thread_local is_deferring/0, deferred/1.
:- volatile is_deferring/0, deferred/1.

%   sound_file(?File, ?LoadCount, ?Options)
%   sound_part(?Head, ?Module, ?File)
:- dynamic sound_file/3, sound_part/3.

%!  expected_call(+Predicate, +Instances:list(atom)) is det.
%
%   A hook: the option entry/1 has announced this call.

:- multifile expected_call/2.

:- meta_predicate add_sound_clause(+, +, 0), deferring_global_scope(0).

:- public catch_up/0.

%!  start_sound_file(+File, +Options) is det.
%
%   The rest of File, which is being loaded, is sound. Options add to those given earlier.

start_sound_file(File, Options) :-
    (   loading(File, _, _)
    ->  true
    ;   file_predicates(File, Predicates),
        forall(( member(Module:Head, Predicates),
                 attribute(Module:Head, number_of_clauses, Count),
                 Count > 0,
                 ( attribute(Module:Head, (dynamic), 0) -> true ; has_clause_of(File, Module:Head) )
               ),
               assertz(earlier(Head, Module, File, Count)))
    ),
    add_options(File, Options).

% A reload finds the clauses that the program has asserted.
has_clause_of(File, Predicate) :-
    catch(without_iso(nth_clause(Predicate, _, Reference)), error(_, _), fail),
    clause_attribute(Reference, owner, File),
    !.

%!  adopt_sound_file(+File, +Options) is det.
%
%   All of File, which has been loaded, is sound.

adopt_sound_file(File, Options) :-
    add_options(File, Options),
    finish_sound_file(File).

add_options(File, Options) :-
    (   retract(loading(File, Settings0, Entries0))
    ->  true
    ;   default_settings(Settings0),
        Entries0 = []
    ),
    apply_options(Options, Settings0, Wanted),
    (   is_deferring,
        Wanted = settings(Value, Purpose, global)
    ->  Settings = settings(Value, Purpose, file),
        ( deferred(File) -> true ; assertz(deferred(File)) )
    ;   Settings = Wanted
    ),
    findall(Entry, member(entry(Entry), Options), Entries, Entries0),
    assertz(loading(File, Settings, Entries)),
    (   Settings == Settings0
    ->  true
    ;   retractall(looked_at(File, _))
    ),
    (   Settings = settings(Mode, _, global)
    ->  set_prolog_flag(occurs_check, Mode)
    ;   true
    ).

%!  deferring_global_scope(:Load) is semidet.
%!  is_scope_deferred(+File) is semidet.
%
%   The flag makes the system's loader slow, and quadratic in the clauses of one expansion. So while
%   Load runs, files with `scope(global)` are guarded instead, and the flag comes on at its end.

deferring_global_scope(Load) :-
    (   \+ is_deferring,
        current_prolog_flag(occurs_check, false)
    ->  setup_call_cleanup(assertz(is_deferring), once(Load), end_deferring)
    ;   once(Load)
    ).

is_scope_deferred(File) :-
    deferred(File).

end_deferring :-
    retractall(is_deferring),
    forall(retract(deferred(File)), widen_scope(File)).

widen_scope(File) :-
    forall(retract(sound_file(File, Count, Guarded)),
           ( default_settings(Default),
             apply_options([scope(global)|Guarded], Default, Settings),
             findall(Entry, member(entry(Entry), Guarded), Entries),
             given_options(Settings, Entries, Options),
             assertz(sound_file(File, Count, Options)),
             Settings = settings(Mode, _, _),
             set_prolog_flag(occurs_check, Mode),
             forall(sound_part(Head, Module, File), make_sound(Module:Head, Settings)),
             forall(member(Entry, Entries), ignore(( entry_call(Entry, File, Predicate, Instances),
                                                     expect(Predicate, Instances) )))
           )).

given_options(Settings, Entries, Options) :-
    settings_options(Settings, Own),
    findall(entry(Entry), member(Entry, Entries), Declared),
    append(Own, Declared, Options).

%!  sound_source(?File, ?Options:list) is nondet.
%
%   File, an absolute name, is sound now. Options has `on_cycle/1`, `scope/1`, and the others that
%   it was given.

sound_source(File, Options) :-
    (   loading(File, Settings, Entries),
        given_options(Settings, Entries, Options)
    ;   sound_file(File, _, Options),
        \+ loading(File, _, _)
    ).

%!  is_loading_sound_file(?File) is semidet.

is_loading_sound_file(File) :-
    loading(File, _, _),
    !.

%!  is_sound_file(?File) is semidet.

is_sound_file(File) :-
    sound_file(File, _, _),
    !.

%!  has_ended(+File) is semidet.
%
%   The latest load of File was sound, and is over.

has_ended(File) :-
    load_count(File, Count),
    sound_file(File, Count, _).

%!  has_clauses_again(+File, -Predicate) is nondet.
%
%   File, which is being reloaded, has defined the static or dynamic Predicate soundly once more.

has_clauses_again(File, Module:Head) :-
    noted(Head, Module, File).

%!  file_settings(+File, -Settings) is semidet.
%
%   File is being loaded with these Settings; see sound_predicate/3.

file_settings(File, Settings) :-
    loading(File, Settings, _).

%!  add_sound_clause(+File, +Clause, :Add) is semidet.
%
%   Add compiles Clause for File. An expansion may call it before the next term is read.

add_sound_clause(File, Clause, Add) :-
    loading(File, Settings, _),
    source_module(Module),
    (   is_rule(Clause)
    ->  compile_faithfully(Clause, Add),
        clause_predicate(Clause, Module, Predicate),
        (   may_split_variable(Clause)
        ->  note_faulty(Predicate),
            make_sound(Predicate, Settings)
        ;   true
        )
    ;   call(Add),
        clause_predicate(Clause, Module, Predicate)
    ),
    doubt_growing(File, Predicate),
    note_predicate(File, Predicate, Settings).

%!  is_rule(@Clause) is semidet.

is_rule(_:Clause) => is_rule(Clause).
is_rule((_ :- _)) => true.
is_rule((_ => _)) => true.
is_rule(?=>(_, _)) => true.
is_rule(_) => fail.

note_predicate(File, Module:Head, Settings) :-
    (   noted(Head, Module, File)
    ->  true
    ;   assertz(noted(Head, Module, File)),
        make_sound(Module:Head, Settings)
    ).

%!  note_thread_local(+Indicator) is det.
%
%   The system does not count a thread-local predicate without clauses as part of its file.

note_thread_local(Qualified) :-
    (   is_loading_sound_file(_),
        source_being_loaded(File),
        loading(File, Settings, _),
        strip_module(Qualified, Module, Indicator),
        (   Indicator = Name/Arity
        ;   Indicator = Name//Shown,
            Arity is Shown+2
        )
    ->  head_indicator(Predicate, Module:Name/Arity),
        note_predicate(File, Predicate, Settings)
    ;   true
    ).

%!  catch_up(+File) is det.
%
%   Makes the predicates so far sound, also those that are only declared, for a directive to call.

catch_up(File) :-
    loading(File, Settings, _),
    !,
    (   retract(looked_at(File, Seen))
    ->  true
    ;   Seen = 0
    ),
    latest_predicates(File, Seen, Count, New),
    assertz(looked_at(File, Count)),
    forall(( member(Predicate, New), \+ is_earlier(File, Predicate) ), make_sound(Predicate, Settings)).
catch_up(_).

% A directive of a .qlf file, which may have been moved since it was made.
catch_up :-
    forall(source_being_loaded(File),
           ( retractall(looked_at(File, _)), catch_up(File) )),
    check_changed_modules.

is_earlier(File, Module:Head) :-
    earlier(Head, Module, File, Count),
    attribute(Module:Head, number_of_clauses, Now),
    Now =< Count.

%!  finish_sound_file(+File) is det.
%
%   Makes all the predicates of File sound with the final options, and plans the entries.

finish_sound_file(File) :-
    (   loading(File, Settings, Entries)
    ->  file_predicates(File, All),
        findall(Predicate, is_sound_part(File, All, Predicate), Sound),
        load_count(File, Count),
        settle(File),
        forall(( member(Predicate, Sound), \+ is_up_to_date(Count, File, Predicate, Settings) ),
               make_sound(Predicate, Settings)),
        forget_loading(File),
        replace_parts(File, Sound),
        given_options(Settings, Entries, Options),
        assertz(sound_file(File, Count, Options)),
        note_optimisation(File),
        forall(member(Entry, Entries), expect_entry(Entry, File))
    ;   true
    ).

% In a first load, a declaration takes effect at once and renews the wrapper.
is_up_to_date(1, File, Module:Head, Settings) :-
    Settings = settings(_, _, file),
    attribute(Module:Head, (thread_local), 0),
    noted(Head, Module, File),
    sound_predicate(Head, Module, Settings).

is_sound_part(File, All, Predicate) :-
    member(Predicate, All),
    \+ is_earlier(File, Predicate).
is_sound_part(File, All, Module:Head) :-
    noted(Head, Module, File),
    attribute(Module:Head, (thread_local), 1),
    \+ memberchk(Module:Head, All).

forget_loading(File) :-
    retractall(loading(File, _, _)),
    retractall(earlier(_, _, File, _)),
    retractall(noted(_, _, File)),
    retractall(looked_at(File, _)).

note_optimisation(File) :-
    retractall(optimised_file(File)),
    (   current_prolog_flag(optimise, true)
    ->  assertz(optimised_file(File))
    ;   true
    ).

% A multifile predicate may have clauses in another sound file.
replace_parts(File, Predicates) :-
    retractall(sound_file(File, _, _)),
    findall(Module:Head, retract(sound_part(Head, Module, File)), Old),
    forall(member(Module:Head, Predicates), assertz(sound_part(Head, Module, File))),
    forall(( member(Module:Head, Old), \+ sound_part(Head, Module, _) ),
           make_unsound(Module:Head)).

expect_entry(Entry, File) :-
    (   entry_call(Entry, File, Predicate, Instances)
    ->  expect(Predicate, Instances)
    ;   strip_module(Entry, _, Pattern),
        functor(Pattern, Name, Arity),
        print_message(warning, safe_unify(no_such_entry(Name/Arity, File)))
    ).

entry_call(Entry, File, Module:Head, Instances) :-
    (   Entry = Module:Pattern
    ->  true
    ;   Pattern = Entry
    ),
    Pattern =.. [Name|Instances],
    length(Instances, Arity),
    functor(Head, Name, Arity),
    sound_part(Head, Module, File).

expect(Predicate, Instances) :-
    ignore(( wants_fast_code, expected_call(Predicate, Instances) )).

%!  renew_sound_file(+File) is det.
%
%   Restores the wrappers that the predicates of File have lost.

renew_sound_file(File) :-
    forall(( sound_part(Head, Module, File), sound_predicate(Head, Module, Settings) ),
           make_sound(Module:Head, Settings)),
    settle(File).

%!  finish_plain_file(+File) is det.
%
%   File has been loaded without the directive, or unloaded. Its own predicates are ordinary, but
%   one that it shares with a sound file stays sound.

finish_plain_file(File) :-
    settle(File),
    file_predicates(File, Predicates),
    forall(( member(Module:Head, Predicates), sound_predicate(Head, Module, Settings) ),
           take_over(Module:Head, File, Settings)),
    replace_parts(File, []).

take_over(Module:Head, File, Settings) :-
    (   attribute(Module:Head, (multifile), 0),
        attribute(Module:Head, (dynamic), 0),
        has_clause_of(File, Module:Head)
    ->  retractall(sound_part(Head, Module, _)),
        make_unsound(Module:Head)
    ;   make_sound(Module:Head, Settings)
    ).

:- multifile prolog:message//1.

prolog:message(safe_unify(no_such_entry(Indicator, File))) -->
    [ 'safe_unify: the entry ~q is not defined in the sound part of ~w.'-[Indicator, File] ].
