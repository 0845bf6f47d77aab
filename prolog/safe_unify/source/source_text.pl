:- module(safe_unify_source_text,
          [ open_source/3,              % +File, +Encoding, -Stream
            skip_script_line/1,         % +Stream
            source_text/3,              % +File, +Encodings, -Text
            text_lines/2,               % +Text, -Lines
            offset_location/5,          % +Lines, +FromLine, +Offset, -Line, -Column
            text_place/6,               % +File, +Lines, +FromLine, +From, +To, -Place
            line_text/3,                % +Lines, +Line, -Text
            with_decoding_faults/3      % +Stream, :Goal, -Faults
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/5]).

/** <module> The characters of a source file

Decodes a file as the reader saw it, so that the offsets of subterms give lines and columns. It must
never guess an encoding.
*/

:- meta_predicate with_decoding_faults(+, 0, -).
:- thread_local decoding_fault/2.       % Stream, Line

%!  open_source(+File, +Encoding, -Stream) is det.
%
%   Opens File for reading. A byte-order mark overrules Encoding.

open_source(File, Encoding, Stream) :-
    open(File, read, Stream, [bom(true)]),
    (   stream_property(Stream, bom(true))
    ->  true
    ;   set_stream(Stream, encoding(Encoding))
    ).

%!  skip_script_line(+Stream) is det.
%
%   Skips a first line that starts with `#`, as the loader does.

skip_script_line(Stream) :-
    (   peek_char(Stream, #)
    ->  skip(Stream, 0'\n)
    ;   true
    ).

%!  source_text(+File, +Encodings, -Text:string) is det.
%
%   Text is all of File. Encodings lists Offset-Encoding, from offset 0, for each change.

source_text(File, [0-Encoding|Changes], Text) :-
    setup_call_cleanup(open_source(File, Encoding, Stream),
                       with_decoding_faults(Stream, read_parts(Changes, Stream, Parts), _),
                       close(Stream)),
    atomics_to_string(Parts, Text).

read_parts([], Stream, [Rest]) :-
    read_string(Stream, _, Rest).
read_parts([Offset-Encoding|Changes], Stream, [Part|Parts]) :-
    character_count(Stream, Here),
    Length is Offset - Here,
    read_string(Stream, Length, Part),
    set_stream(Stream, encoding(Encoding)),
    read_parts(Changes, Stream, Parts).

%!  with_decoding_faults(+Stream, :Goal, -Lines:list) is semidet.
%
%   Runs Goal once. Lines are those where Stream held bytes that its encoding does not allow.

with_decoding_faults(Stream, Goal, Lines) :-
    setup_call_cleanup(
        asserta((user:thread_message_hook(io_warning(Stream, _), _, _) :-
                     safe_unify_source_text:note_decoding_fault(Stream)), Ref),
        ( once(Goal),
          findall(Line, decoding_fault(Stream, Line), Lines)
        ),
        ( erase(Ref),
          retractall(decoding_fault(Stream, _))
        )).

:- public note_decoding_fault/1.
note_decoding_fault(Stream) :-
    line_count(Stream, Line),
    assertz(decoding_fault(Stream, Line)).

%!  text_lines(+Text, -Lines) is det.
%
%   Lines is an index of Text for offset_location/5 and line_text/3.

text_lines(Text, Lines) :-
    split_string(Text, "\n", "", Strings),
    foldl(line_start, Strings, Entries, 0, _),
    compound_name_arguments(Lines, lines, Entries).

line_start(String, Start-String, Start, Next) :-
    string_length(String, Length),
    Next is Start + Length + 1.

%!  offset_location(+Lines, +FromLine, +Offset, -Line, -Column) is det.
%
%   The character at Offset, which is not before FromLine, is at Line and Column, both from 1.

offset_location(Lines, FromLine, Offset, Line, Column) :-
    Next is FromLine + 1,
    (   arg(Next, Lines, NextStart-_),
        NextStart =< Offset
    ->  offset_location(Lines, Next, Offset, Line, Column)
    ;   Line = FromLine,
        arg(Line, Lines, Start-_),
        Column is max(1, Offset - Start + 1)
    ).

%!  line_text(+Lines, +Line, -Text:string) is det.

line_text(Lines, Line, Text) :-
    arg(Line, Lines, _-String),
    (   string_concat(Text0, "\r", String)
    ->  Text = Text0
    ;   Text = String
    ).

%!  text_place(+File, +Lines, +FromLine, +From, +To, -Place:dict) is det.
%
%   Place describes the text between the offsets From and To. Its keys are `file`, `line`, `column`,
%   `width`, `source` (the line), `above` (the line before) and `text` (the part on that line).

text_place(File, Lines, FromLine, From, To, Place) :-
    offset_location(Lines, FromLine, From, Line, Column),
    line_text(Lines, Line, Source),
    Previous is Line - 1,
    ( line_text(Lines, Previous, Above) -> true ; Above = "" ),
    Width is To - From,
    string_length(Source, Length),
    % Offsets are not exact in a file that cannot be decoded.
    Before is max(0, min(Length, Column - 1)),
    Shown is max(0, min(Width, Length - Before)),
    sub_string(Source, Before, Shown, _, Text),
    Place = site{file:File, line:Line, column:Column, width:Width, source:Source, above:Above,
                 text:Text}.
