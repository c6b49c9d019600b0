<?xml version="1.0" encoding="UTF-8"?>
<!--
  Polish nouns, adjectives and the adverbs derived from them, in the tags of SGJP.

  A stem is spelt as in the lemma, with a soft consonant as at the end of a word: koń, niań-a,
  ziemi-a, wóz, matk-a. Suffixes carry two marks that the collision patterns use up:

    '   softens the stem: kot + 'e = kocie
    0   is the bare genitive plural, which may change the last vowel: nog + 0 = nóg

  Variants of the stem, for every class:

    e       a fleeting e: pies, psa; okno, okien
    stable  no fleeting e in -ek, -ec or -ka, where it is the rule: wiek, wieku; walka, walk
    ó       wóz, wozu; noga, nóg
    ą       ząb, zęba; księga, ksiąg
    umlaut  a or o becomes e before a softened consonant: las, lesie; zielony, zieleni
    soft    a hidden soft labial: paw, pawia

  Other variants name a case and its ending: Gu is a genitive in -u, PNowie a nominative plural in
  -owie. Naming two endings of one case gives both forms.
-->
<description lang="pl">
  <synonyms value="com" others="comp"/>
  <synonyms value="n" others="n1 n2 n3 p2 p3"/>
  <synonyms value="m1" others="p1"/>
  <optional values="col ncol pt spos sneg"/>

  <letterclass name="vowel" letters="a ą e ę i o ó u y"/>
  <letterclass name="onset" letters="a ą e ę i o ó u y '"/>
  <letterclass name="consonant" letters="b c ć d f g h j k l ł m n ń p r s ś t v w x z ź ż"/>
  <letterclass name="capital" letters="A B C Ć D E F G H I J K L Ł M N O Ó P Q R S Ś T U V W X Y Z Ź Ż"/>
  <letterclass name="labial" letters="b f m p v w"/>
  <letterclass name="kg" letters="k g"/>
  <letterclass name="velar" letters="k g h"/>
  <letterclass name="soft" letters="ć dź ń ś ź"/>
  <letterclass name="unaccented" letters="c dz n s z"/>
  <!-- Soft now or in the past: these take -u in the locative and -e in the plural. -->
  <letterclass name="palatal" letters="ć ń ś ź i j l c cz dz rz sz ż"/>
  <letterclass name="nasal" letters="m n"/>
  <letterclass name="kc" letters="k c"/>
  <letterclass name="after-e" letters="b ch cz ć l ł m n ń p r s sz t w z ż"/>
  <letterclass name="after-o" letters="b br d dz dź g j l ł p r rz str śb t w z ź źb ż"/>
  <letterclass name="after-nasal" letters="b c ć d dz dź g k t z ź ż"/>
  <letterclass name="after-a" letters="d ł n r s st t tł tr zd"/>
  <letterclass name="sonorant" letters="b c l ł m n ń r w"/>

  <!-- The stem of the comparative -->
  <collision source="dobr_s" target="lep_s" classes="adj"/>
  <collision source="^zł_s" target="^gor_s" classes="adj"/>
  <collision source="^duż_s" target="^więk_s" classes="adj"/>
  <collision source="wielk_s" target="więk_s" final="+" classes="adj"/>
  <collision source="^więk_s" target="^więk_s" final="+" classes="adj"/>
  <collision source="^mał_ejs" target="^mni_ejs" classes="adj"/>
  <collision source="^lekk_ejs" target="^lż_ejs" final="+" classes="adj"/>
  <collision source="gorąc_s" target="goręt_s" classes="adj"/>
  <collision source="wąsk_s" target="węż_s" classes="adj"/>
  <collision source="isk_s" target="iż_s" classes="adj"/>
  <collision source="wysok_s" target="wyż_s" classes="adj"/>
  <collision source="ok_s" target="_s" classes="adj"/>
  <collision source="ek_s" target="_s" classes="adj"/>
  <collision source="[:consonant:]k_s" target="[:consonant:]_s" classes="adj"/>
  <collision source="g_s" target="ż_s" classes="adj"/>
  <collision source="biał_s" target="biel_s" classes="adj"/>
  <collision source="śmiał_s" target="śmiel_s" classes="adj"/>
  <collision source="blad_s" target="bled_s" classes="adj"/>
  <collision source="esoł_s" target="esel_s" classes="adj"/>
  <collision source="won_s" target="wien_s" classes="adj"/>
  <collision source="on_s" target="en_s" classes="adj"/>
  <collision source="n_s" target="ń_s" classes="adj"/>
  <collision source="i_s" target="_s" classes="adj"/>
  <collision source="ł_s" target="l_s" classes="adj"/>
  <collision source="_ejs" target="_'ejs" classes="adj"/>

  <!-- A fleeting e drops before a vowel -->
  <collision source="ojciec_[:onset:]" target="ojc_[:onset:]"/>
  <collision source="tydzień_[:onset:]" target="tygodń_[:onset:]"/>
  <collision source="[:unaccented:]ie[:kc:]_[:onset:]" target="[:soft:][:kc:]_[:onset:]" unless="stable" classes="subst-m[123]"/>
  <collision source="iec_[:onset:]" target="c_[:onset:]" unless="stable" classes="subst-m[123]"/>
  <collision source="rzec_[:onset:]" target="rc_[:onset:]" unless="stable" classes="subst-m[123]"/>
  <collision source="[:consonant:]e[:kc:]_[:onset:]" target="[:consonant:][:kc:]_[:onset:]" unless="stable" classes="subst-m[123]"/>
  <collision source="dzień_[:onset:]" target="dń_[:onset:]" var="e" classes="subst-(m[123]|f-c)"/>
  <collision source="cień_[:onset:]" target="tń_[:onset:]" var="e" classes="subst-(m[123]|f-c)"/>
  <collision source="cioł_[:onset:]" target="tł_[:onset:]" var="e" classes="subst-(m[123]|f-c)"/>
  <collision source="ioł_[:onset:]" target="ł_[:onset:]" var="e" classes="subst-(m[123]|f-c)"/>
  <collision source="rzeł_[:onset:]" target="rł_[:onset:]" var="e" classes="subst-(m[123]|f-c)"/>
  <collision source="ieś_[:onset:]" target="ś_[:onset:]" var="e" classes="subst-(m[123]|f-c)"/>
  <collision source="ie[:after-e:]_[:onset:]" target="[:after-e:]_[:onset:]" var="e" classes="subst-(m[123]|f-c)"/>
  <collision source="e[:after-e:]_[:onset:]" target="[:after-e:]_[:onset:]" var="e" classes="subst-(m[123]|f-c)"/>

  <!-- and appears in the bare genitive plural -->
  <collision source="[:soft:]k_0" target="[:unaccented:]iek_" unless="stable"/>
  <collision source="[:consonant:]k_0" target="[:consonant:]ek_" unless="stable"/>
  <collision source="kń_0" target="kien_" var="e"/>
  <collision source="[:kg:][:sonorant:]_0" target="[:kg:]ie[:sonorant:]_" var="e"/>
  <collision source="[:labial:]c_0" target="[:labial:]iec_" var="e"/>
  <collision source="[:nasal:]n_0" target="[:nasal:]ien_" var="e"/>
  <collision source="łz_0" target="łez_" var="e"/>
  <collision source="[:consonant:][:sonorant:]_0" target="[:consonant:]e[:sonorant:]_" var="e"/>

  <!-- Vowels of closed and open syllables -->
  <collision source="ó[:after-o:]_[:onset:]" target="o[:after-o:]_[:onset:]" var="ó" classes="subst-(m[123]|f-c)"/>
  <collision source="o[:after-o:]_0" target="ó[:after-o:]_0" var="ó"/>
  <collision source="ą[:after-nasal:]_[:onset:]" target="ę[:after-nasal:]_[:onset:]" var="ą" classes="subst-(m[123]|f-c)"/>
  <collision source="ę[:after-nasal:]_0" target="ą[:after-nasal:]_0" var="ą"/>
  <collision source="a[:after-a:]_'" target="e[:after-a:]_'" var="umlaut"/>
  <collision source="oł_'" target="eł_'" var="umlaut"/>
  <collision source="on_'" target="en_'" var="umlaut"/>
  <collision source="[:labial:]_[:vowel:]" target="[:labial:]i_[:vowel:]" var="soft"/>
  <collision source="[:labial:]i_0" target="[:labial:]_"/>
  <collision source="_0" target="_"/>

  <!-- Softening -->
  <collision source="st_'" target="ść_"/>
  <collision source="zd_'" target="źdź_"/>
  <collision source="tł_'" target="tl_"/>
  <collision source="szł_'" target="szl_"/>
  <collision source="sm_'" target="śmi_"/>
  <collision source="sł_'" target="śl_"/>
  <collision source="zł_'" target="źl_"/>
  <collision source="sn_'" target="śń_"/>
  <collision source="czn_'" target="czń_"/>
  <collision source="rzn_'" target="rzń_"/>
  <collision source="szn_'" target="szń_"/>
  <collision source="zn_'" target="źń_"/>
  <collision source="ch_'y" target="ś_y"/>
  <collision source="sz_'y" target="ś_y"/>
  <collision source="ż_'y" target="ź_y" var="soft"/>
  <collision source="ch_'" target="sz_"/>
  <collision source="h_'" target="ż_"/>
  <collision source="k_'" target="c_"/>
  <collision source="g_'" target="dz_"/>
  <collision source="t_'" target="ć_"/>
  <collision source="d_'" target="dź_"/>
  <collision source="n_'" target="ń_"/>
  <collision source="s_'" target="ś_"/>
  <collision source="cz_'" target="cz_"/>
  <collision source="dz_'" target="dz_"/>
  <collision source="rz_'" target="rz_"/>
  <collision source="z_'" target="ź_"/>
  <collision source="r_'" target="rz_"/>
  <collision source="ł_'" target="l_"/>
  <collision source="[:labial:]_'" target="[:labial:]i_"/>
  <collision source="_'" target="_"/>

  <!-- Spelling -->
  <collision source="[:soft:]_[:vowel:]" target="[:unaccented:]i_[:vowel:]"/>
  <collision source="i_ii" target="_ii"/>
  <collision source="i_y" target="_i"/>
  <collision source="[:vowel:]j_y" target="[:vowel:]_i"/>
  <collision source="j_y" target="j_i"/>
  <collision source="l_y" target="l_i"/>
  <collision source="e_y" target="e_i"/>
  <collision source="[:kg:]_y" target="[:kg:]_i"/>
  <collision source="[:kg:]_e" target="[:kg:]_ie"/>

  <!-- Nouns -->

  <class name="noun" abstract="+" cat="subst" lemma="sg:nom">
    <form tag="pl:dat" suffix="om"/>
    <alt tag="pl:inst">
      <form suffix="ami" var="PIami"/>
      <form suffix="mi" var="PImi" stems=".*([:soft:]|l|dz)"/>
    </alt>
    <form tag="pl:loc" suffix="ach"/>
    <form tag="pl:acc.voc" like="pl:nom"/>
  </class>

  <!-- kot, koń, stół: what all masculines in a consonant share -->
  <class name="masculine" abstract="+" parent="noun" stems=".+[:consonant:]">
    <form tag="sg:nom" suffix=""/>
    <form tag="sg:gen" suffix="a"/>
    <form tag="sg:acc" like="sg:gen"/>
    <alt tag="sg:dat">
      <form suffix="u" var="Du" stems="[Pp]an|(wa[ćs]|mos|jaśnie)pan|łeb|pies|kot|lew|brat|chłop|chłopiec|.*ojciec|[Bb]óg|.*świat|diabeł|kat"/>
      <form suffix="owi" var="Dowi"/>
      <form suffix="u" var="Du" stems="[:capital:].*ów"/>
    </alt>
    <form tag="sg:inst" suffix="em"/>
    <alt tag="sg:loc">
      <form suffix="u" stems=".*([:palatal:]|[:velar:])|syn|dom|(wać)?pan"/>
      <form suffix="'e"/>
      <form suffix="u" var="soft" stems=".*[:labial:]"/>
    </alt>
    <alt tag="sg:voc">
      <form suffix="u" stems=".*([:palatal:]|[:velar:])|syn|dom" var="Vu"/>
      <form suffix="'e"/>
      <form suffix="u" var="soft" stems=".*[:labial:]"/>
    </alt>
    <alt tag="pl:nom">
      <form suffix="e" stems=".*[:palatal:]" var="PNe"/>
      <form suffix="y" var="PNy"/>
      <form suffix="a" stems=".*(nt|kt|szt|ust|es|cud)" var="PNa"/>
      <form suffix="e" stems=".*ns" var="PNe"/>
      <form suffix="e" var="soft" stems=".*[:labial:]"/>
    </alt>
    <alt tag="pl:gen">
      <form suffix="y" stems=".*([:soft:]|l|cz|rz|sz|ż)" var="PGy"/>
      <form suffix="ęcy" strip="ąc" stems=".*(miesi|tysi|zaj)ąc"/>
      <form suffix="ów" var="PGów"/>
      <form suffix="y" stems=".*(c|dz|j|[:labial:])|raz" var="PGy"/>
    </alt>
  </class>

  <class name="subst-m2" parent="masculine" tag_suffix=":m2"/>

  <class name="subst-m3" parent="masculine" tag_suffix=":m3">
    <alt tag="sg:gen">
      <form suffix="a" stems=".*(ik|yk|ek|ec|[:soft:]|cz|rz)" var="Ga"/>
      <form suffix="u" var="Gu"/>
      <form suffix="a" var="Ga"/>
    </alt>
    <form tag="sg:acc" like="sg:nom"/>
    <form tag="sg:acc" suffix="a" var="Aa" stems=".*(ik|yk|ek|ec)"/>
  </class>

  <class name="subst-m1" parent="masculine" tag_suffix=":m1">
    <alt tag="pl:nom">
      <form suffix="y" stems=".*ec" var="PNy"/>
      <form suffix="e" stems=".*[:palatal:]" var="PNe"/>
      <form suffix="owie" stems=".*ek" var="PNowie"/>
      <form suffix="'y" var="PNy"/>
      <form suffix="owie" var="PNowie"/>
    </alt>
    <form tag="pl:acc" like="pl:gen"/>
    <alt tag="pl:nom.acc.voc">
      <form cat="depr" tag_suffix=":m2" suffix="e" stems=".*[:palatal:]"/>
      <form cat="depr" tag_suffix=":m2" suffix="y"/>
    </alt>
    <alt tag="sg:voc">
      <form suffix="oże" strip="óg" stems="[Bb]óg"/>
      <form suffix="cze" strip="ciec" stems=".*ojciec"/>
      <form suffix="u" stems=".*([:palatal:]|[:velar:])|syn" var="Vu"/>
      <form suffix="'e"/>
      <form suffix="cze" strip="zec" var="Vcze"/>
      <form suffix="ńcze" strip="niec" var="Vcze"/>
      <form suffix="cze" strip="iec" except=".*[cnsz]iec" var="Vcze"/>
    </alt>
  </class>

  <!-- mieszczanin, mieszczanie -->
  <class name="subst-m1-anin" parent="subst-m1" stems=".+anin">
    <form tag="pl:nom" strip="in" suffix="'e"/>
    <alt tag="pl:gen">
      <form strip="in" suffix="" var="PG0"/>
      <form strip="in" suffix="ów" var="PGów"/>
    </alt>
    <form tag="pl:dat" strip="in" suffix="om"/>
    <form tag="pl:inst" strip="in" suffix="ami"/>
    <form tag="pl:loc" strip="in" suffix="ach"/>
    <form tag="pl:nom.acc.voc" cat="depr" tag_suffix=":m2" strip="in" suffix="y"/>
  </class>

  <!-- Józio, Bruno -->
  <class name="subst-m1-o" parent="subst-m1" stems=".+([:consonant:]|i)">
    <form tag="sg:nom" suffix="o"/>
    <alt tag="sg:voc">
      <form suffix="u" stems=".*[:palatal:]" var="Vu"/>
      <form suffix="o" var="Vo"/>
      <form suffix="u" var="Vu"/>
    </alt>
    <form tag="pl:nom" suffix="owie"/>
    <form tag="pl:gen" suffix="ów"/>
  </class>

  <!-- kobieta, ziemia, racja, idea -->
  <class name="subst-f" parent="noun" tag_suffix=":f" stems=".+[^aąęóy]">
    <form tag="sg:nom" suffix="a"/>
    <alt tag="sg:gen">
      <form suffix="ii" stems=".*([dfghklrt]i)" var="ii"/>
      <form suffix="y"/>
      <form suffix="ii" stems=".*[iń]" var="ii"/>
    </alt>
    <form tag="sg:dat.loc" like="sg:gen" stems=".*([:palatal:]|e)"/>
    <form tag="sg:dat.loc" suffix="'e" except=".*([:palatal:]|e)"/>
    <form tag="sg:acc" suffix="ę"/>
    <form tag="sg:inst" suffix="ą"/>
    <alt tag="sg:voc">
      <form suffix="o" var="Vo"/>
      <form suffix="u" var="Vu" stems=".*([:soft:]|c|l|j)"/>
    </alt>
    <alt tag="pl:nom">
      <form suffix="e" stems=".*([:palatal:]|e)"/>
      <form suffix="y"/>
    </alt>
    <alt tag="pl:gen">
      <form suffix="ii" stems=".*([dfghklrt]i)" var="ii"/>
      <form suffix="y" stems=".*([:consonant:][jlń]|e)" var="PGy"/>
      <form suffix="0" var="PG0"/>
      <form suffix="y" stems=".*[:palatal:]" var="PGy"/>
      <form suffix="ii" stems=".*[iń]" var="ii"/>
    </alt>
  </class>

  <!-- gospodyni, pani -->
  <class name="subst-f-i" parent="subst-f" stems=".+ń">
    <form tag="sg:nom.voc" suffix="y"/>
    <alt tag="sg:acc">
      <form suffix="ą" stems="(.*mość|waćpa|pa)(pa)?ń"/>
      <form suffix="ę"/>
    </alt>
    <form tag="pl:gen" suffix="0"/>
  </class>

  <!-- kość, noc, krew -->
  <class name="subst-f-c" parent="noun" tag_suffix=":f" stems=".+([:soft:]|[cjlż]|[cdrs]z|ew|[ąe][bp])">
    <form tag="sg:nom.acc" suffix=""/>
    <form tag="sg:gen.dat.loc.voc" suffix="y"/>
    <form tag="sg:inst" suffix="ą"/>
    <alt tag="pl:nom">
      <form suffix="y" stems=".*ć" var="PNy"/>
      <form suffix="e" var="PNe"/>
      <form suffix="y" var="PNy"/>
    </alt>
    <form tag="pl:gen" suffix="y"/>
  </class>

  <!-- poeta, kierowca: feminine endings in the singular -->
  <class name="subst-m1-a" parent="subst-f" tag_suffix=":m1">
    <alt tag="pl:nom">
      <form suffix="'y" stems=".*(t|c)" var="PNy"/>
      <form suffix="owie" var="PNowie"/>
      <form suffix="'y" var="PNy"/>
      <form suffix="e" stems=".*[:palatal:]" var="PNe"/>
    </alt>
    <alt tag="pl:gen">
      <form suffix="" stems=".*czyzn"/>
      <form suffix="ów" var="PGów"/>
      <form suffix="y" stems=".*[:palatal:]" var="PGy"/>
    </alt>
    <form tag="pl:acc" like="pl:gen"/>
    <alt tag="pl:nom.acc.voc">
      <form cat="depr" tag_suffix=":m2" suffix="e" stems=".*[:palatal:]"/>
      <form cat="depr" tag_suffix=":m2" suffix="y"/>
    </alt>
  </class>

  <!-- Fredro, Kościuszko -->
  <class name="subst-m1-o-a" parent="subst-m1-a" stems=".+[:consonant:]">
    <form tag="sg:nom" suffix="o"/>
    <form tag="pl:nom" suffix="owie"/>
  </class>

  <!-- jegomość, waść -->
  <class name="subst-m1-ść" parent="subst-m1" stems=".*(mość|waść)">
    <form tag="sg:gen.dat.loc.voc" suffix="y"/>
    <form tag="sg:inst" suffix="ą"/>
  </class>

  <!-- okno -->
  <class name="subst-n" parent="noun" tag_suffix=":n:ncol" stems=".+([:consonant:]|i)">
    <form tag="sg:nom" suffix="o"/>
    <form tag="sg:acc.voc" like="sg:nom"/>
    <form tag="sg:gen" suffix="a"/>
    <form tag="sg:dat" suffix="u"/>
    <form tag="sg:inst" suffix="em"/>
    <alt tag="sg:loc">
      <form suffix="u" stems=".*([:palatal:]|[:velar:])|dobr|zł"/>
      <form suffix="'e"/>
    </alt>
    <form tag="pl:nom" suffix="a"/>
    <alt tag="pl:gen">
      <form suffix="" stems=".*[sc]k"/>
      <form suffix="0" var="PG0"/>
      <form suffix="y" stems=".*[:palatal:]" var="PGy"/>
      <form suffix="ów" var="PGów"/>
    </alt>
  </class>

  <!-- pole, zdanie -->
  <class name="subst-n-e" parent="subst-n" stems=".+[:palatal:]">
    <form tag="sg:nom" suffix="e"/>
  </class>

  <!-- muzeum -->
  <class name="subst-n-um" parent="subst-n" stems="..+">
    <form tag="sg:nom.gen.dat.inst.loc" suffix="um"/>
    <form tag="pl:gen" suffix="ów"/>
  </class>

  <!-- ramię, ramiona -->
  <class name="subst-n-en" parent="subst-n" stems=".+mi">
    <form tag="sg:nom" suffix="ę"/>
    <form tag="sg:gen" suffix="enia"/>
    <form tag="sg:dat.loc" suffix="eniu"/>
    <form tag="sg:inst" suffix="eniem"/>
    <form tag="pl:nom" suffix="ona"/>
    <form tag="pl:gen" suffix="on"/>
    <form tag="pl:dat" suffix="onom"/>
    <form tag="pl:inst" suffix="onami"/>
    <form tag="pl:loc" suffix="onach"/>
  </class>

  <!-- cielę, cielęta -->
  <class name="subst-n-et" parent="subst-n" tag_suffix=":n:col" stems=".+[:palatal:]">
    <form tag="sg:nom" suffix="ę"/>
    <form tag="sg:gen" suffix="ęcia"/>
    <form tag="sg:dat.loc" suffix="ęciu"/>
    <form tag="sg:inst" suffix="ęciem"/>
    <form tag="pl:nom" suffix="ęta"/>
    <form tag="pl:gen" suffix="ąt"/>
    <form tag="pl:dat" suffix="ętom"/>
    <form tag="pl:inst" suffix="ętami"/>
    <form tag="pl:loc" suffix="ętach"/>
  </class>

  <!-- Nouns with no singular: schody, spodnie; usta; państwo -->
  <class name="subst-pt" parent="noun" tag_suffix=":n:pt" lemma="pl:nom" stems=".+([:consonant:]|i)">
    <alt tag="pl:nom">
      <form suffix="e" stems=".*[:palatal:]" except="drzwi|plec|.*ść"/>
      <form suffix="y"/>
    </alt>
    <alt tag="pl:gen">
      <form suffix="y" stems=".*[:palatal:]" var="PGy"/>
      <form suffix="ów" var="PGów"/>
      <form suffix="0" var="PG0"/>
    </alt>
  </class>

  <class name="subst-pt-a" parent="subst-pt">
    <form tag="pl:nom" suffix="a"/>
    <alt tag="pl:gen">
      <form suffix="0" var="PG0"/>
      <form suffix="ów" var="PGów"/>
    </alt>
  </class>

  <class name="subst-pt-m1" parent="subst-pt" tag_suffix=":m1:pt" stems=".*rodzic">
    <form tag="pl:gen.acc" suffix="ów"/>
  </class>

  <class name="subst-pt-stwo" tag_suffix=":m1:pt" stems=".+[sc]tw">
    <form tag="pl:nom.voc" suffix="o"/>
    <form tag="pl:gen.acc" suffix="a"/>
    <form tag="pl:dat.loc" suffix="u"/>
    <form tag="pl:inst" suffix="em"/>
  </class>

  <!-- Nouns that decline as adjectives: chory, Kowalski; złoty; królowa; czesne -->
  <class name="subst-m3-adj" tag_suffix=":m3" stems=".+([:consonant:]|i)" except=".*[kgl]i">
    <form tag="sg:nom.voc" suffix="y"/>
    <form tag="sg:gen" suffix="ego"/>
    <form tag="sg:dat" suffix="emu"/>
    <form tag="sg:acc" like="sg:nom"/>
    <form tag="sg:inst.loc" suffix="ym"/>
    <form tag="pl:nom" suffix="e"/>
    <form tag="pl:acc.voc" like="pl:nom"/>
    <form tag="pl:gen.loc" suffix="ych"/>
    <form tag="pl:dat" suffix="ym"/>
    <form tag="pl:inst" suffix="ymi"/>
  </class>

  <class name="subst-m2-adj" parent="subst-m3-adj" tag_suffix=":m2">
    <form tag="sg:acc" like="sg:gen"/>
  </class>

  <class name="subst-m1-adj" parent="subst-m2-adj" tag_suffix=":m1">
    <alt tag="pl:nom">
      <form suffix="'y" var="PNy"/>
      <form suffix="owie" var="PNowie"/>
    </alt>
    <form tag="pl:acc" like="pl:gen"/>
    <form tag="pl:nom.acc.voc" cat="depr" tag_suffix=":m2" suffix="e"/>
  </class>

  <class name="subst-n-adj" parent="subst-m3-adj" tag_suffix=":n:ncol" stems=".+([:consonant:]|i)|t">
    <alt tag="sg:nom.voc">
      <form suffix="o" stems="(tam)?t|wszystk|jedn|ow"/>
      <form suffix="e"/>
    </alt>
    <!-- w Zakopanem -->
    <alt tag="sg:inst.loc">
      <form suffix="ym" var="Iym"/>
      <form suffix="em" var="Iem"/>
    </alt>
  </class>

  <class name="subst-f-adj" parent="subst-m3-adj" tag_suffix=":f">
    <form tag="sg:nom" suffix="a"/>
    <form tag="sg:gen.dat.loc" suffix="ej"/>
    <form tag="sg:acc.inst" suffix="ą"/>
    <alt tag="sg:voc">
      <form suffix="a" var="Va"/>
      <form suffix="o" var="Vo" stems=".*(ow|n)"/>
    </alt>
  </class>

  <!-- Nouns that do not decline: menu, attaché, and a man's name or title borne by a woman -->
  <class name="subst-n-inv" tag_suffix=":n:ncol" stems=".*[aeéiouy]|.|[:capital:]+" except=".+([ncz]ie|[kw]o)">
    <form tag="sg.pl:nom.gen.dat.acc.inst.loc.voc" suffix=""/>
  </class>
  <class name="subst-m3-inv" parent="subst-n-inv" tag_suffix=":m3" stems=".*[eéou]|[:capital:]+"/>
  <class name="subst-m1-inv" parent="subst-m3-inv" tag_suffix=":m1"/>
  <class name="subst-f-inv" parent="subst-n-inv" tag_suffix=":f" stems="[:capital:].*[^a]|.*([^aićńśźżzjlc]|[^n]i|[ae]rz)" except=""/>

  <!-- Irregular nouns -->

  <class name="subst-m1-człowiek" parent="subst-m1" stems=".*człowiek">
    <form tag="pl:nom" strip="człowiek" suffix="ludzie"/>
    <form tag="pl:gen" strip="człowiek" suffix="ludzi"/>
    <form tag="pl:dat" strip="człowiek" suffix="ludziom"/>
    <form tag="pl:inst" strip="człowiek" suffix="ludźmi"/>
    <form tag="pl:loc" strip="człowiek" suffix="ludziach"/>
    <form tag="pl:nom.acc.voc" cat="depr" tag_suffix=":m2" strip="człowiek" suffix="ludzie"/>
  </class>

  <class name="subst-m1-brat" parent="subst-m1" stems=".*brat">
    <form tag="pl:nom" suffix="'a"/>
    <form tag="pl:gen" suffix="'y"/>
    <form tag="pl:dat" suffix="'om"/>
    <form tag="pl:inst" suffix="'mi"/>
    <form tag="pl:loc" suffix="'ach"/>
  </class>

  <class name="subst-m1-przyjaciel" parent="subst-m1" stems=".*przyjaciel">
    <form tag="pl:gen" strip="el" suffix="ół"/>
    <form tag="pl:dat" strip="el" suffix="ołom"/>
    <form tag="pl:inst" strip="el" suffix="ółmi"/>
    <form tag="pl:loc" strip="el" suffix="ołach"/>
  </class>

  <class name="subst-m1-ksiądz" parent="subst-m1" stems=".*ksiądz">
    <form tag="sg:gen" strip="ądz" suffix="ędza"/>
    <form tag="sg:dat.loc" strip="ądz" suffix="ędzu"/>
    <form tag="sg:inst" strip="ądz" suffix="ędzem"/>
    <form tag="sg:voc" strip="ądz" suffix="ęże"/>
    <form tag="pl:nom" strip="ądz" suffix="ęża"/>
    <form tag="pl:gen" strip="ądz" suffix="ęży"/>
    <form tag="pl:dat" strip="ądz" suffix="ężom"/>
    <form tag="pl:inst" strip="ądz" suffix="ężmi"/>
    <form tag="pl:loc" strip="ądz" suffix="ężach"/>
    <form tag="pl:nom.acc.voc" cat="depr" tag_suffix=":m2" strip="ądz" suffix="ędze"/>
  </class>

  <class name="subst-m1-książę" parent="subst-n-et" tag_suffix=":m1" stems=".*książ">
    <form tag="sg:gen.acc" strip="ąż" suffix="ęcia"/>
    <form tag="sg:dat.loc" strip="ąż" suffix="ęciu"/>
    <form tag="sg:inst" strip="ąż" suffix="ęciem"/>
    <form tag="pl:acc" like="pl:gen"/>
    <form tag="pl:nom.acc.voc" cat="depr" tag_suffix=":m2" like="pl:nom"/>
  </class>

  <class name="subst-m1-hrabia" parent="subst-m1-a" stems=".*(rabi|sędź)">
    <form tag="sg:gen.dat.loc" suffix="y"/>
    <form tag="sg:gen.acc" suffix="ego"/>
    <form tag="sg:dat" suffix="emu"/>
    <form tag="sg:acc" suffix="ę"/>
    <form tag="sg:loc" suffix="ym"/>
  </class>

  <class name="subst-m3-rok" parent="subst-m3" stems="rok">
    <form tag="pl:nom" strip="rok" suffix="lata"/>
    <form tag="pl:gen" strip="rok" suffix="lat"/>
    <form tag="pl:dat" strip="rok" suffix="latom"/>
    <form tag="pl:inst" strip="rok" suffix="latami"/>
    <form tag="pl:loc" strip="rok" suffix="latach"/>
  </class>

  <class name="subst-f-ręka" parent="subst-f" stems="ręk">
    <form tag="pl:nom" suffix="'e"/>
    <form tag="pl:gen" strip="ęk" suffix="ąk"/>
    <form tag="pl:inst" suffix="ami"/>
    <form tag="pl:inst" suffix="oma"/>
    <form tag="sg:loc" tag_suffix=":m3" suffix="u"/>
  </class>

  <class name="subst-n-dziecko" parent="subst-n" tag_suffix=":n:col" stems="dzieck">
    <form tag="pl:nom.gen" strip="k" suffix="i"/>
    <form tag="pl:dat" strip="k" suffix="iom"/>
    <form tag="pl:inst" strip="ck" suffix="ćmi"/>
    <form tag="pl:loc" strip="k" suffix="iach"/>
  </class>

  <class name="subst-n-oko" parent="subst-n" tag_suffix=":n:col" stems="ok|uch">
    <form tag="pl:nom" strip="k" suffix="czy"/>
    <form tag="pl:nom" strip="ch" suffix="szy"/>
    <form tag="pl:gen" strip="k" suffix="czu"/>
    <form tag="pl:gen" strip="ch" suffix="szu"/>
    <form tag="pl:dat" strip="k" suffix="czom"/>
    <form tag="pl:dat" strip="ch" suffix="szom"/>
    <form tag="pl:inst" strip="k" suffix="czami"/>
    <form tag="pl:inst" strip="k" suffix="czyma"/>
    <form tag="pl:inst" strip="ch" suffix="szami"/>
    <form tag="pl:loc" strip="k" suffix="czach"/>
    <form tag="pl:loc" strip="ch" suffix="szach"/>
  </class>

  <class name="subst-m1-kto" tag_suffix=":m1" stems="k|nik">
    <alt tag="sg:nom">
      <form suffix="to" stems="k"/>
      <form suffix="t"/>
    </alt>
    <form tag="sg:gen.acc" suffix="ogo"/>
    <form tag="sg:dat" suffix="omu"/>
    <form tag="sg:inst.loc" suffix="im"/>
  </class>
  <class name="subst-m1-ktoś" tag_suffix=":m1" stems="k">
    <include class="subst-m1-kto" clitic="ś"/>
  </class>

  <class name="subst-n-co" tag_suffix=":n:ncol" stems="c|nic">
    <alt tag="sg:nom.acc">
      <form suffix="o" stems="c"/>
      <form suffix=""/>
    </alt>
    <form tag="sg:gen" suffix="zego"/>
    <form tag="sg:gen" suffix="" stems="nic"/>
    <form tag="sg:dat" suffix="zemu"/>
    <form tag="sg:inst.loc" suffix="zym"/>
  </class>
  <class name="subst-n-coś" tag_suffix=":n:ncol" stems="c">
    <include class="subst-n-co" clitic="ś"/>
  </class>

  <!-- Adjectives -->

  <class name="adjective" abstract="+" cat="adj">
    <form tag="sg:nom:m1.m2.m3" suffix="y"/>
    <form tag="sg:voc:m1.m2.m3" like="sg:nom:m1"/>
    <form tag="sg:acc:m3" like="sg:nom:m1"/>
    <form tag="sg:gen:m1.m2.m3.n" suffix="ego"/>
    <form tag="sg:acc:m1.m2" like="sg:gen:m1"/>
    <form tag="sg:dat:m1.m2.m3.n" suffix="emu"/>
    <form tag="sg:inst.loc:m1.m2.m3.n" suffix="ym"/>
    <form tag="sg:nom.acc.voc:n" suffix="e"/>
    <form tag="sg:nom.voc:f" suffix="a"/>
    <form tag="sg:gen.dat.loc:f" suffix="ej"/>
    <form tag="sg:acc.inst:f" suffix="ą"/>
    <form tag="pl:nom.voc:m1" suffix="'y"/>
    <form tag="pl:nom.acc.voc:m2.m3.f.n" suffix="e"/>
    <form tag="pl:gen.loc:m1.m2.m3.f.n" suffix="ych"/>
    <form tag="pl:acc:m1" like="pl:gen:m1"/>
    <form tag="pl:dat:m1.m2.m3.f.n" like="sg:inst:m1"/>
    <form tag="pl:inst:m1.m2.m3.f.n" suffix="ymi"/>
  </class>

  <class name="adjective-in-szy" abstract="+">
    <include class="adjective" infix="sz"/>
  </class>
  <class name="comparative" abstract="+" parent="adjective-in-szy">
    <form tag="pl:nom.voc:m1" suffix="si"/>
  </class>

  <class name="masculine-in-en" abstract="+">
    <form tag="sg:nom:m1.m2.m3" suffix="ien" strip="n" stems=".*[:labial:]n"/>
    <form tag="sg:nom:m1.m2.m3" suffix="en" strip="n" stems=".*(cz|l|ł)n"/>
    <form tag="sg:acc:m3" like="sg:nom:m3"/>
  </class>

  <class name="adj" lemma="sg:nom:m1:pos" stems=".+([:consonant:]|i)" except=".*[kgl]i">
    <include class="adjective" tag_suffix=":pos"/>
    <include class="comparative" tag_suffix=":com" var="szy"/>
    <include class="comparative" tag_suffix=":sup" var="szy" prefix="naj"/>
    <include class="comparative" tag_suffix=":com" var="ejszy" infix="ej"/>
    <include class="comparative" tag_suffix=":sup" var="ejszy" infix="ej" prefix="naj"/>
    <!-- biało-czerwony; po polsku; z polska -->
    <form cat="adja" tag="" suffix="o" var="adja"/>
    <form cat="adjp" tag="dat" suffix="u" var="po"/>
    <form cat="adjp" tag="gen" suffix="a" var="z"/>
    <!-- pełen; ciekaw, zdrów -->
    <include class="masculine-in-en" tag_suffix=":pos" var="en"/>
    <form cat="adjc" tag="" suffix="0" stems=".*(w|oł)" var="adjc"/>
    <derivation class="adv-o" suffix="o" var="adv-o"/>
    <derivation class="adv-e" suffix="'e" var="adv-e" except=".*([:palatal:]|[:velar:])"/>
  </class>

  <!-- Pronouns with a bare masculine: mój, nasz, sam, jeden, ten -->
  <class name="adj-bare" parent="adjective" tag_suffix=":pos"
         stems="(m|tw|sw)oj|.*czyj|[nw]asz|sam|(nie)?jedn|żadn|pewn|ow|(tam)?t">
    <alt tag="sg:nom:m1.m2.m3">
      <form strip="oj" suffix="ój"/>
      <form strip="ow" suffix="ów"/>
      <form strip="wn" suffix="wien"/>
      <form strip="n" suffix="en"/>
      <form suffix="en" stems=".*t"/>
      <form suffix=""/>
    </alt>
    <alt tag="sg:nom.acc.voc:n">
      <form suffix="o" stems="sam|.*jedn|ow|.*t"/>
      <form suffix="e"/>
    </alt>
    <alt tag="sg:acc:f">
      <form suffix="ę" stems="t"/>
      <form suffix="ą"/>
    </alt>
  </class>

  <!-- swego beside swojego -->
  <class name="contracted" abstract="+">
    <form tag="sg:gen:m1.m2.m3.n" strip="oj" suffix="ego"/>
    <form tag="sg:acc:m1.m2" like="sg:gen:m1"/>
    <form tag="sg:dat:m1.m2.m3.n" strip="oj" suffix="emu"/>
    <form tag="sg:inst.loc:m1.m2.m3.n" strip="oj" suffix="ym"/>
    <form tag="sg:nom.acc.voc:n" strip="oj" suffix="e"/>
    <form tag="sg:nom.voc:f" strip="oj" suffix="a"/>
    <form tag="sg:gen.dat.loc:f" strip="oj" suffix="ej"/>
    <form tag="sg:acc.inst:f" strip="oj" suffix="ą"/>
    <form tag="pl:nom.acc.voc:m2.m3.f.n" like="sg:nom:n"/>
    <form tag="pl:gen.loc:m1.m2.m3.f.n" strip="oj" suffix="ych"/>
    <form tag="pl:acc:m1" like="pl:gen:m1"/>
    <form tag="pl:dat:m1.m2.m3.f.n" like="sg:inst:m1"/>
    <form tag="pl:inst:m1.m2.m3.f.n" strip="oj" suffix="ymi"/>
  </class>
  <class name="adj-mój" tag_suffix=":pos" stems="(m|tw|sw)oj">
    <include class="adj-bare"/>
    <include class="contracted"/>
  </class>

  <!-- jaki in jakiś, jakikolwiek -->
  <class name="adj-ś" cat="adj" tag_suffix=":pos" stems="jak|któr">
    <include class="adjective" clitic="ś"/>
  </class>
  <class name="adj-kolwiek" parent="adj-ś">
    <include class="adjective" clitic="kolwiek"/>
  </class>

  <!-- Adverbs: ciepło, cieplej; ładnie, ładniej -->

  <class name="adverb-comparative" abstract="+">
    <alt tag="">
      <form strip="ybk" suffix="ybciej"/>
      <form strip="sok" suffix="żej"/>
      <form strip="sk" suffix="żej"/>
      <form strip="tk" suffix="cej"/>
      <form strip="dk" suffix="dziej" stems=".*[ao]dk"/>
      <form strip="ok" suffix="'ej"/>
      <form strip="ek" suffix="ej"/>
      <form strip="k" suffix="ej"/>
      <form strip="g" suffix="żej"/>
      <form suffix="'ej"/>
    </alt>
  </class>

  <class name="adv-o" stems=".+([:consonant:]|i)">
    <form tag="pos" suffix="o"/>
    <include class="adverb-comparative" tag_suffix="com" var="ej"/>
    <include class="adverb-comparative" tag_suffix="sup" var="ej" prefix="naj"/>
  </class>
  <class name="adv-e" stems=".+([:soft:]|[:labial:]i|l|rz)">
    <form tag="pos" suffix="e"/>
    <form tag="com" suffix="ej" var="ej"/>
    <form tag="sup" prefix="naj" suffix="ej" var="ej"/>
  </class>
</description>
