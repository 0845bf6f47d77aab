:- module(fuzz_settings, [settings/2, random_setting/4, avoids_compiler_faults/1]).

/** <module> The options of a campaign, and how a seed picks among them

A setting is setting(How, LowerIs, Options, Harness). How is `directive` or `load_sound`, LowerIs is
`sound` or `plain`, and Options are the pack's. Harness holds choices(Value), for the flag
`safe_unify_choices`, and `no_compiler_faults` if the program avoids what the compiler gets wrong.
*/

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(random)).
:- use_module(templates).
:- use_module(terms).

% What the pack accepts.
pack_defaults([scope(both), on_cycle('fail,error,warn')]).

%!  settings(+Options, -Settings) is det.
%
%   Settings is a dict of Options and the defaults, with lists for `on_cycle` and `without`.

settings(Options, Settings) :-
    pack_defaults(Defaults),
    merge_options(Options,
                  [ goals(100000), seed(1), queries(150), mismatches(20), out('target/mismatches'),
                    subject(sound), core(true), without('')
                  | Defaults ],
                  List),
    dict_options(Given, List),
    names(Given.on_cycle, [fail, error, warn], OnCycle),
    ( OnCycle == [] -> domain_error(non_empty_list, OnCycle) ; true ),
    findall(Feature, feature(Feature), Features),
    names(Given.without, Features, Without),
    Settings = Given.put(_{on_cycle:OnCycle, without:Without}).

names(Text, Known, Names) :-
    (   is_list(Text)
    ->  Names = Text
    ;   atomic_list_concat(Parts, ',', Text),
        exclude(==(''), Parts, Names)
    ),
    must_be(list(oneof(Known)), Names).

%!  random_setting(+Settings, +MayRaise, +Entries, -Setting) is semidet.
%
%   Fails if `error` is the only value of on_cycle, and MayRaise is `false`.

random_setting(Settings, MayRaise, Entries, setting(How, LowerIs, Options, [choices(Choices)|Avoided])) :-
    random_member(How, [directive, load_sound]),
    weighted([70-sound, 30-plain], LowerIs),
    weighted([50-fast, 25-timed, 25-restless], Choices),
    random_member(Drawn, [file, global]),
    ( Settings.scope == both -> Scope = Drawn ; Scope = Settings.scope ),
    findall(Value,
            ( member(Value, [fail, fail, fail, fail, error, warn]),
              memberchk(Value, Settings.on_cycle),
              ( Value == error -> MayRaise == true ; true ) ),
            Values),
    random_member(OnCycle, Values),
    subtract([scope(Scope), on_cycle(OnCycle)], [scope(file), on_cycle(fail)], Own),
    append(Own, Entries, Options),
    ( memberchk(compiler_faults, Settings.without) -> Avoided = [no_compiler_faults] ; Avoided = [] ).

%!  avoids_compiler_faults(+Setting) is semidet.

avoids_compiler_faults(setting(_, _, _, Harness)) :-
    memberchk(no_compiler_faults, Harness).
