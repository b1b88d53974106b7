inputs:
- get
- put
outputs:
- delta
groups:
  like !4:
    outputs: '4.*'
    except:
    - '[45]..'
  like !400:
    outputs: '4.*'
    and:
    - '[45]..'
  like !500:
    outputs: '[45]..'
    except:
    - '4.*'
initial: '"never get/refusal and always (busy -> once put?)"'
states:
  never get/refusal and always (busy -> once put?):
    delta: '"never get/refusal and always (busy -> once put?)"'
    get?: '"always (busy -> once put?)" & "never get/refusal [after get]"'
    put?: '"never get/refusal" & "always (busy -> once put?) [once put?]"'
    like !4: bottom
    like !400: bottom
    other_input: '"never get/refusal" & "always (busy -> once put?)"'
    other_output: '"never get/refusal" & "always (busy -> once put?)"'
  never get/refusal:
    get?: '"never get/refusal [after get]"'
    other_input: '"never get/refusal"'
    other_output: '"never get/refusal"'
  always (busy -> once put?):
    put?: '"always (busy -> once put?) [once put?]"'
    like !4: bottom
    like !400: bottom
    other_input: '"always (busy -> once put?)"'
    other_output: '"always (busy -> once put?)"'
  'never get/refusal [after get]':
    get?: '"never get/refusal [after get]"'
    like !400: bottom
    like !500: bottom
    other_input: '"never get/refusal"'
    other_output: '"never get/refusal [after get]"'
  'always (busy -> once put?) [once put?]':
    other_input: '"always (busy -> once put?) [once put?]"'
    other_output: '"always (busy -> once put?) [once put?]"'
