:- module(safe_unify_console,
          [ print_lines/2,              % +Stream, +Message
            error_text/2,               % +Error, -Text
            bad_use/2,                  % +Format, +Arguments
            pack_version/1,             % -Version
            with_progress/2             % +Text, :Goal
          ]).
:- set_module(base(system)).
:- use_module(library(ansi_term), []).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(readutil), [read_file_to_terms/3]).
:- autoload(report_text, [message_text/2]).

/** <module> What the commands write

Colour must never reach a stream that is no terminal.
*/

:- meta_predicate with_progress(+, 0).
:- dynamic progress_shown/1.            % Time

%!  print_lines(+Stream, +Message) is det.
%
%   Writes the lines of Message, with no prefix and past every message hook.

print_lines(Stream, Message) :-
    once(phrase(prolog:translate_message(Message), Lines)),
    (   stream_property(Stream, tty(true)),
        \+ ( getenv('NO_COLOR', Value), Value \== '' )
    ->  Shown = Lines
    ;   maplist(without_colour, Lines, Shown)
    ),
    print_message_lines(Stream, '', Shown).

without_colour(ansi(_, Format, Arguments), Plain) => Plain = Format-Arguments.
without_colour(Element, Plain) => Plain = Element.

%!  error_text(+Error, -Text:string) is det.

error_text(error(usage(Format, Arguments), _), Text) =>
    format(string(Text), Format, Arguments).
error_text(error(Formal, context(_, Remark)), Text) =>
    message_text(error(Formal, context(_, Remark)), Text).
error_text(Error, Text) =>
    message_text(Error, Text).

%!  bad_use(+Format, +Arguments)
%
%   @error usage(Format, Arguments), always.

bad_use(Format, Arguments) :-
    throw(error(usage(Format, Arguments), _)).

%!  pack_version(-Version) is det.

pack_version(Version) :-
    module_property(safe_unify_console, file(Here)),
    absolute_file_name('../../../pack.pl', File, [relative_to(Here)]),
    read_file_to_terms(File, Terms, []),
    memberchk(version(Version), Terms).

%!  with_progress(+Text, :Goal) is semidet.
%
%   A terminal shows Text while Goal runs once. A log gets it if it has had nothing for a while.

with_progress(Text, Goal) :-
    (   stream_property(user_error, tty(true))
    ->  string_length(Text, Length),
        setup_call_cleanup(say("~w", [Text]), once(Goal), say("\r~*c\r", [Length, 0'\s]))
    ;   get_time(Now),
        (   progress_shown(Then), Now - Then =< 5
        ->  true
        ;   ( retract(progress_shown(_)) -> say("~w~n", [Text]) ; true ),
            assertz(progress_shown(Now))
        ),
        once(Goal)
    ).

say(Format, Arguments) :-
    format(user_error, Format, Arguments),
    flush_output(user_error).
