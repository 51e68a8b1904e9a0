<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="pt_BR" sourcelanguage="en">
  <context>
    <name>Pepita</name>
    <message>
      <source>There is a strong trend: a plane explains {percent}% of the variance. The map is sound among the samples.</source>
      <translation>Há uma tendência forte: um plano explica {percent}% da variância. O mapa é confiável entre as amostras.</translation>
    </message>
    <message>
      <source>Try a linear trend, or a covariate, and compare.</source>
      <translation>Experimente uma tendência linear, ou uma covariável, e compare.</translation>
    </message>
    <message>
      <source>The values are strongly skewed (skewness {skewness}), so the variance will be too small in some places and too large in others.</source>
      <translation>Os valores são muito assimétricos (assimetria {skewness}); por isso a variância será pequena demais em alguns lugares e grande demais em outros.</translation>
    </message>
    <message>
      <source>Try the automatic transform.</source>
      <translation>Experimente a transformação automática.</translation>
    </message>
    <message>
      <source>The values are strongly skewed (skewness {skewness}) and some are negative.</source>
      <translation>Os valores são muito assimétricos (assimetria {skewness}) e alguns são negativos.</translation>
    </message>
    <message>
      <source>Try indicator kriging.</source>
      <translation>Experimente a krigagem indicativa.</translation>
    </message>
    <message>
      <source>Normal scores also suit such values.</source>
      <translation>Os escores normais também servem para valores assim.</translation>
    </message>
    <message>
      <source>Gross outliers, far from what their neighbours predict: {count} of the {total} samples checked (features {ids}). They inflate the nugget and the variance. Check their values, and correct or filter any that are mistakes.</source>
      <translation>Valores muito discrepantes do que os vizinhos predizem: {count} das {total} amostras verificadas (feições {ids}). Eles inflam o efeito pepita e a variância. Confira esses valores, e corrija ou filtre os que forem erros.</translation>
    </message>
    <message>
      <source>If this is a harvester's raw log, run Clean a yield log (pepita:clean) first.</source>
      <translation>Se estes são dados brutos de colheita, execute antes a Limpeza de dados de colheita (pepita:clean).</translation>
    </message>
    <message>
      <source>A model in depth or time, or with further terms, needs at least {least} samples, and there are {count}.</source>
      <translation>Um modelo em profundidade ou no tempo, ou com outros termos, precisa de pelo menos {least} amostras, e há {count}.</translation>
    </message>
    <message>
      <source>There are only {count} places, so the variation across space is poorly known, and the maps are rough. Gaps at those places can still be filled well.</source>
      <translation>Há apenas {count} locais, portanto a variação no espaço é mal conhecida e os mapas são grosseiros. As falhas nesses locais ainda podem ser bem preenchidas.</translation>
    </message>
    <message>
      <source>Chosen automatically: {family}, because near samples are no more alike than far ones.</source>
      <translation>Escolha automática: {family}, porque amostras próximas não se parecem mais que as distantes.</translation>
    </message>
    <message>
      <source>Chosen automatically: {family}. Of the models that fit the samples, it is among those that map best, and of those it follows the variogram's marks best.</source>
      <translation>Escolhido automaticamente: {family}. Dos modelos que se ajustam às amostras, está entre os que melhor mapeiam e, desses, é o que melhor segue os pontos do semivariograma.</translation>
    </message>
    <message>
      <source>Chosen automatically: {family}, the family that the samples make most probable.</source>
      <translation>Escolha automática: {family}, a família que as amostras tornam mais provável.</translation>
    </message>
    <message>
      <source>With only {count} samples the model is uncertain, and the map's variance too. A variogram usually needs 50 to 100.</source>
      <translation>Com apenas {count} amostras o modelo é incerto, e a variância do mapa também. Um semivariograma costuma exigir de 50 a 100.</translation>
    </message>
    <message>
      <source>{count} samples are too few to estimate a variogram. A model that reaches across them was assumed, and only its sill was fitted. Treat the map as a sketch.</source>
      <translation>{count} amostras não bastam para estimar um semivariograma. Foi suposto um modelo cujo alcance abrange todas, e só o patamar foi ajustado. Trate o mapa como um esboço.</translation>
    </message>
    <message>
      <source>There is nothing to compare. Choose a family and a method, or a saved model.</source>
      <translation>Não há o que comparar. Escolha uma família e um método, ou um modelo salvo.</translation>
    </message>
    <message>
      <source>Left out of the ranking: {name}. {reason}</source>
      <translation>Fora do ranking: {name}. {reason}</translation>
    </message>
    <message>
      <source>The covariates are terms of the covariance, so each counts only as far as the samples bear it out. The variogram is that of what they leave.</source>
      <translation>As covariáveis são termos da covariância, de modo que cada uma só pesa até onde as amostras a confirmam. O semivariograma é o do que elas não explicam.</translation>
    </message>
    <message>
      <source>The covariates explain too little, so the model does not use them.</source>
      <translation>As covariáveis explicam muito pouco, por isso o modelo não as usa.</translation>
    </message>
    <message>
      <source>Covariates that have one value at all the samples, and are not used: {names}.</source>
      <translation>Covariáveis que têm um só valor em todas as amostras, e não são usadas: {names}.</translation>
    </message>
    <message>
      <source>The covariate '{name}' repeats '{other}', and is not used.</source>
      <translation>A covariável '{name}' repete '{other}', e não é usada.</translation>
    </message>
    <message>
      <source>The samples are too few to tell whether the covariates help.</source>
      <translation>As amostras são poucas demais para dizer se as covariáveis ajudam.</translation>
    </message>
    <message>
      <source>The covariates do not help: they raise the cross-validated error by {percent}%. Make the map without them.</source>
      <translation>As covariáveis não ajudam: elas aumentam o erro da validação cruzada em {percent}%. Faça o mapa sem elas.</translation>
    </message>
    <message>
      <source>The covariates do not help: the map is as good without them.</source>
      <translation>As covariáveis não ajudam: o mapa fica igualmente bom sem elas.</translation>
    </message>
    <message>
      <source>It is not clear that the covariates help. They lower the cross-validated error by {percent}%, but its standard error is {error}, so that may be chance.</source>
      <translation>Não está claro que as covariáveis ajudem. Elas reduzem o erro da validação cruzada em {percent}%, mas o erro padrão desse ganho é {error}, e pode ser acaso.</translation>
    </message>
    <message>
      <source>The covariates lower the cross-validated error by {percent}% (standard error {error}). Most of that comes from: {names}.</source>
      <translation>As covariáveis reduzem o erro da validação cruzada em {percent}% (erro padrão de {error}). A maior parte vem de: {names}.</translation>
    </message>
    <message>
      <source>The covariates explain the values almost exactly. Check that none of them is a map made from these same samples.</source>
      <translation>As covariáveis explicam os valores quase exatamente. Confira se nenhuma delas é um mapa feito com estas mesmas amostras.</translation>
    </message>
    <message>
      <source>The samples have no covariates.</source>
      <translation>As amostras não têm covariáveis.</translation>
    </message>
    <message>
      <source>The values are zeros and ones, so the map is a probability.</source>
      <translation>Os valores são zeros e uns; por isso o mapa é uma probabilidade.</translation>
    </message>
    <message>
      <source>No sample is negative, so the model takes a floor of zero.</source>
      <translation>Nenhuma amostra é negativa; por isso o modelo adota zero como mínimo.</translation>
    </message>
    <message>
      <source>If the variable can be negative, give a lower Minimum.</source>
      <translation>Se a variável pode ser negativa, informe um Mínimo menor.</translation>
    </message>
    <message>
      <source>The mean explains every sample, so there is no variation left to model.</source>
      <translation>A média explica todas as amostras, portanto não resta variação para modelar.</translation>
    </message>
    <message>
      <source>Local variance: the errors are larger in some parts than in others, so the variance follows those of the samples nearby.</source>
      <translation>Variância local: os erros são maiores em algumas partes do que em outras, por isso a variância acompanha os das amostras próximas.</translation>
    </message>
    <message>
      <source>The samples lie along {count} lines, about {apart} apart. The readings of a line share {percent}% of the nugget, as errors that the map filters out.</source>
      <translation>As amostras estão em {count} linhas, a cerca de {apart} uma da outra. As leituras de uma linha compartilham {percent}% do efeito pepita, como erros que o mapa filtra.</translation>
    </message>
    <message>
      <source>Automatic</source>
      <translation>Automático</translation>
    </message>
    <message>
      <source>None</source>
      <translation>Não usar</translation>
    </message>
    <message>
      <source>Geometric</source>
      <translation>Geométrica</translation>
    </message>
    <message>
      <source>Linear (a coefficient for each covariate)</source>
      <translation>Linear (um coeficiente para cada covariável)</translation>
    </message>
    <message>
      <source>A ratio was given, but anisotropy is turned off. Change one of them.</source>
      <translation>Foi informada uma razão, mas a anisotropia está desligada. Mude uma das duas.</translation>
    </message>
    <message>
      <source>A pure nugget model has no partial sill or range to hold.</source>
      <translation>O modelo de efeito pepita puro não tem contribuição nem alcance para fixar.</translation>
    </message>
    <message>
      <source>An azimuth was given, but the model is isotropic. Give a ratio too, or choose geometric anisotropy.</source>
      <translation>Foi informado um azimute, mas o modelo é isotrópico. Informe também uma razão, ou escolha a anisotropia geométrica.</translation>
    </message>
    <message>
      <source>The values were turned into normal scores, with weights that undo any clustering. Equal values share a score. Beyond the lowest and highest samples the transform goes on straight, up to any minimum and maximum. Maps come back in the data's units.</source>
      <translation>Os valores foram transformados em escores normais, com pesos que compensam o agrupamento das amostras. Valores iguais têm o mesmo escore. Além da menor e da maior amostra, a transformação segue em linha reta, até o mínimo e o máximo, se houver. Os mapas voltam à unidade dos dados.</translation>
    </message>
    <message>
      <source>Box-Cox lambda was estimated as {value}.</source>
      <translation>O lambda de Box-Cox foi estimado em {value}.</translation>
    </message>
    <message>
      <source>Many values are zero, which no root or log can make normal. So they are modelled as normal scores. Maps come back in the data's units.</source>
      <translation>Muitos valores são zero, o que nenhuma raiz ou log torna normal. Por isso são modelados como escores normais. Os mapas voltam nas unidades dos dados.</translation>
    </message>
    <message>
      <source>The values were not transformed: a square root or a log does no better.</source>
      <translation>Os valores não foram transformados: a raiz quadrada e o logaritmo não dão resultado melhor.</translation>
    </message>
    <message>
      <source>The values are skewed, so they are modelled on {scale}, which predicts left-out samples {percent}% better. Maps come back in the data's units.</source>
      <translation>Os valores são assimétricos; por isso são modelados na {scale}, que prediz {percent}% melhor na validação cruzada. Os mapas voltam às unidades dos dados.</translation>
    </message>
    <message>
      <source>Some values are zero, so {shift} is added before the transform, and taken off afterwards.</source>
      <translation>Alguns valores são zero; por isso soma-se {shift} antes da transformação, e subtrai-se depois.</translation>
    </message>
    <message>
      <source>The values were not transformed, because their errors are known in their own units.</source>
      <translation>Os valores não foram transformados, porque seus erros são conhecidos na unidade original.</translation>
    </message>
    <message>
      <source>The values were not transformed, because some are negative.</source>
      <translation>Os valores não foram transformados, porque alguns são negativos.</translation>
    </message>
    <message>
      <source>The values were not transformed: too few of them differ to tell.</source>
      <translation>Os valores não foram transformados: há poucos valores diferentes para decidir.</translation>
    </message>
    <message>
      <source>The values were not transformed: with so many zeros, totals would be too low.</source>
      <translation>Os valores não foram transformados: com tantos zeros, os totais sairiam baixos demais.</translation>
    </message>
    <message>
      <source>The values were not transformed, because a known mean or a sill was given, and its scale must be known.</source>
      <translation>Os valores não foram transformados, porque foi informada uma média conhecida ou um patamar, cuja escala precisa ser conhecida.</translation>
    </message>
    <message>
      <source>If it is on another scale, choose that transform.</source>
      <translation>Se estiver em outra escala, escolha essa transformação.</translation>
    </message>
    <message>
      <source>What the covariates leave shows no spatial dependence, so the map rests on them.</source>
      <translation>O que as covariáveis não explicam não mostra dependência espacial, e o mapa se apoia nelas.</translation>
    </message>
    <message>
      <source>No spatial dependence can be detected: a pure nugget explains the data about as well, so the map says little more than the mean. Look for outliers, or sample more closely.</source>
      <translation>Não se detecta dependência espacial: um efeito pepita puro explica os dados quase tão bem; por isso o mapa diz pouco mais que a média. Procure valores discrepantes ou adense a amostragem.</translation>
    </message>
    <message>
      <source>Try the dependence test too.</source>
      <translation>Faça também o teste de dependência.</translation>
    </message>
    <message>
      <source>The model is anisotropic. It is {percent}% probable that samples are alike farther in one direction.</source>
      <translation>O modelo é anisotrópico. A probabilidade de o alcance ser maior em uma direção é de {percent}%.</translation>
    </message>
    <message>
      <source>The model is isotropic. It is {percent}% probable that samples are alike farther in one direction.</source>
      <translation>O modelo é isotrópico. A probabilidade de o alcance ser maior em uma direção é de {percent}%.</translation>
    </message>
    <message>
      <source>above zero</source>
      <translation>maior que zero</translation>
    </message>
    <message>
      <source>zero or more</source>
      <translation>zero ou mais</translation>
    </message>
    <message>
      <source>between {low} and {high}</source>
      <translation>um valor entre {low} e {high}</translation>
    </message>
    <message>
      <source>a finite number</source>
      <translation>um número finito</translation>
    </message>
    <message>
      <source>The minimum, {low}, must be below the maximum, {high}.</source>
      <translation>O mínimo, {low}, deve ser menor que o máximo, {high}.</translation>
    </message>
    <message>
      <source>'{value}' is not known. Use one of: {options}.</source>
      <translation>'{value}' é desconhecido. Use um destes: {options}.</translation>
    </message>
    <message>
      <source>'{name}' must be {rule}, not {value}.</source>
      <translation>'{name}' deve ser {rule}, e não {value}.</translation>
    </message>
    <message>
      <source>x, y, values and times must be equally long, not {lengths}.</source>
      <translation>x, y, os valores e os horários devem ter o mesmo comprimento, e não {lengths}.</translation>
    </message>
    <message>
      <source>The log has a point for each section of the header, mostly {count}. Those of one moment count as one reading of the track.</source>
      <translation>O registro tem um ponto para cada seção da plataforma, em geral {count}. Os pontos de um mesmo instante contam como uma só leitura do trajeto.</translation>
    </message>
    <message>
      <source>no location</source>
      <translation>falta de localização</translation>
    </message>
    <message>
      <source>no value</source>
      <translation>sem valor</translation>
    </message>
    <message>
      <source>no time</source>
      <translation>sem horário</translation>
    </message>
    <message>
      <source>zero or negative</source>
      <translation>zero ou negativo</translation>
    </message>
    <message>
      <source>outside the minimum and maximum</source>
      <translation>fora do mínimo e do máximo</translation>
    </message>
    <message>
      <source>outside the field</source>
      <translation>fora do talhão</translation>
    </message>
    <message>
      <source>stop</source>
      <translation>parada</translation>
    </message>
    <message>
      <source>turn</source>
      <translation>manobra</translation>
    </message>
    <message>
      <source>sudden change of speed</source>
      <translation>mudança brusca de velocidade</translation>
    </message>
    <message>
      <source>overlap</source>
      <translation>sobreposição</translation>
    </message>
    <message>
      <source>start of a pass</source>
      <translation>início de passada</translation>
    </message>
    <message>
      <source>end of a pass</source>
      <translation>fim de passada</translation>
    </message>
    <message>
      <source>edge of the field</source>
      <translation>bordadura</translation>
    </message>
    <message>
      <source>global outlier</source>
      <translation>discrepante global</translation>
    </message>
    <message>
      <source>local outlier</source>
      <translation>discrepante local</translation>
    </message>
    <message>
      <source>Cleaning needs at least {count} readings with a place and a value.</source>
      <translation>A limpeza precisa de ao menos {count} leituras com local e valor.</translation>
    </message>
    <message>
      <source>A delay can only be corrected along a track, and these rows are not in the order of time. Give a time field, or leave the delay empty.</source>
      <translation>O atraso só pode ser corrigido ao longo de um trajeto, e estas linhas não estão em ordem cronológica. Informe um campo de horário, ou deixe o atraso em branco.</translation>
    </message>
    <message>
      <source>{percent}% of the readings were removed, which is a lot. Look at the removed points, and ease the filter that takes most.</source>
      <translation>{percent}% das leituras foram removidas, o que é muito. Examine os pontos removidos e abrande o filtro que mais remove.</translation>
    </message>
    <message>
      <source>Next to no reading is left after the filter '{name}'. Check its setting, and any mask's CRS.</source>
      <translation>Quase nenhuma leitura restou depois do filtro '{name}'. Confira o ajuste dele, e o SRC do contorno, se houver.</translation>
    </message>
    <message>
      <source>In the order of their times the readings form no track, so the times were not used. Check the field, and clean each machine's log on its own.</source>
      <translation>Na ordem dos horários as leituras não formam um trajeto, e por isso os horários não foram usados. Confira o campo, e limpe os dados de cada máquina separadamente.</translation>
    </message>
    <message>
      <source>The rows are not a track, so passes, turns, stops, speed, overlaps and the delay were not examined. A time field would put them in order.</source>
      <translation>As linhas não formam um trajeto; por isso passadas, manobras, paradas, velocidade, sobreposições e atraso não foram examinados. Um campo de horário as colocaria em ordem.</translation>
    </message>
    <message>
      <source>The rows are out of order: {percent}% of them run again along an earlier pass. So the track's filters were held back. To use them, give a time field that tells the readings' order.</source>
      <translation>As linhas estão fora de ordem: {percent}% delas repetem uma passada anterior. Por isso os filtros do trajeto foram suspensos. Para usá-los, informe um campo de horário que dê a ordem das leituras.</translation>
    </message>
    <message>
      <source>The track has {count} passes, with a reading every {step} and a swath of {swath}.</source>
      <translation>O trajeto tem {count} passadas, com uma leitura a cada {step} e largura de {swath}.</translation>
    </message>
    <message>
      <source>The filter '{name}' would remove {percent}% of the readings, so it has probably misread the track, and was held back. Check the rows' order and the time field. To apply it anyway, change its setting.</source>
      <translation>O filtro '{name}' removeria {percent}% das leituras. Ele provavelmente leu mal o trajeto, e foi suspenso. Confira a ordem das linhas e o campo de horário. Para aplicá-lo mesmo assim, mude o seu valor.</translation>
    </message>
    <message>
      <source>Opposite passes show no grain-flow delay, so none was corrected.</source>
      <translation>As passadas opostas não indicam atraso no fluxo de grãos, e nenhum foi corrigido.</translation>
    </message>
    <message>
      <source>Grain-flow delay: {count} readings. Each kept point was moved to where the machine was that many readings earlier. A negative delay is one that the monitor corrected too much.</source>
      <translation>Atraso no fluxo de grãos: {count} leituras. Cada ponto mantido foi levado para onde a máquina estava esse número de leituras antes. Um atraso negativo é o que o monitor corrigiu em excesso.</translation>
    </message>
    <message>
      <source>Readings removed from each pass: {start} at its start, and {end} at its end.</source>
      <translation>Leituras removidas de cada passada: {start} no início e {end} no fim.</translation>
    </message>
    <message>
      <source>Readings within {width} of the field's edge were removed.</source>
      <translation>As leituras a menos de {width} da borda do talhão foram removidas.</translation>
    </message>
    <message>
      <source>Readings at the field's edge are like the others, so they were kept.</source>
      <translation>As leituras da bordadura são como as demais, e foram mantidas.</translation>
    </message>
    <message>
      <source>The raster is empty: no cell has a value.</source>
      <translation>O raster está vazio: nenhuma célula tem valor.</translation>
    </message>
    <message>
      <source>The map holds codes, so each is a class: {codes}.</source>
      <translation>O mapa contém códigos, e cada um é uma classe: {codes}.</translation>
    </message>
    <message>
      <source>The breaks must rise, but {second} follows {first}. Type them from the lowest to the highest, parted by semicolons.</source>
      <translation>Os limites devem ser crescentes, mas {second} vem depois de {first}. Digite-os do menor para o maior, separados por ponto e vírgula.</translation>
    </message>
    <message>
      <source>There are {count} classes but {given} rates. Give one rate for each class, from the lowest. Breaks make one class more than their own number.</source>
      <translation>Há {count} classes, mas {given} doses. Informe uma dose por classe, a partir da menor. O número de classes é o de limites mais um.</translation>
    </message>
    <message>
      <source>So many cells have the same value that equal areas give only {found} classes, and not {count}.</source>
      <translation>Tantas células têm o mesmo valor que áreas iguais dão só {found} classes, e não {count}.</translation>
    </message>
    <message>
      <source>{facts} Type the breaks.</source>
      <translation>{facts} Digite os limites.</translation>
    </message>
    <message>
      <source>{text}</source>
      <translation>{text}</translation>
    </message>
    <message>
      <source>Classes with no area: {classes}. The map's values run from {low} to {high}.</source>
      <translation>Classes sem área: {classes}. Os valores do mapa vão de {low} a {high}.</translation>
    </message>
    <message>
      <source>No cell has a dose. Check the formula, and that the maps overlap.</source>
      <translation>Nenhuma célula tem dose. Confira a fórmula, e se os mapas se sobrepõem.</translation>
    </message>
    <message>
      <source>Doses below zero count as zero: {area} ha.</source>
      <translation>Doses abaixo de zero contam como zero: {area} ha.</translation>
    </message>
    <message>
      <source>Doses are rounded to a step of {step}.</source>
      <translation>As doses são arredondadas com um passo de {step}.</translation>
    </message>
    <message>
      <source>Every dose is zero. Check the formula, the step and their units.</source>
      <translation>Todas as doses são zero. Confira a fórmula, o passo e as suas unidades.</translation>
    </message>
    <message>
      <source>Use a smaller step.</source>
      <translation>Use um passo menor.</translation>
    </message>
    <message>
      <source>Rounded to the step</source>
      <translation>Arredondamento ao passo</translation>
    </message>
    <message>
      <source>Kept within the minimum and maximum</source>
      <translation>Limitação ao mínimo e ao máximo</translation>
    </message>
    <message>
      <source>The doses run from {low} to {high}, in {count} rates, and the most is {most}. Use a larger step, or set a maximum.</source>
      <translation>As doses vão de {low} a {high}, em {count} níveis, e o máximo é {most}. Use um passo maior, ou defina uma dose máxima.</translation>
    </message>
    <message>
      <source>{name}: {text}</source>
      <translation>{name}: {text}</translation>
    </message>
    <message>
      <source>'{name}' has no value</source>
      <translation>'{name}' não tem valor</translation>
    </message>
    <message>
      <source>{name} = {value}</source>
      <translation>{name} = {value}</translation>
    </message>
    <message>
      <source>the formula has no result, as for {values}</source>
      <translation>a fórmula não tem resultado, como para {values}</translation>
    </message>
    <message>
      <source>They are left out of the prescription, and a terminal may apply nothing.</source>
      <translation>Elas ficam fora da prescrição, e o monitor pode não aplicar nada ali.</translation>
    </message>
    <message>
      <source>In a field that has doses, they take the nearest one.</source>
      <translation>Em um talhão que tenha doses, elas recebem a mais próxima.</translation>
    </message>
    <message>
      <source>Cells with no dose, because {cause}: {count} ({area} ha). {outcome}</source>
      <translation>Células sem dose, porque {cause}: {count} ({area} ha). {outcome}</translation>
    </message>
    <message>
      <source>{text} Fields: {names}.</source>
      <translation>{text} Talhões: {names}.</translation>
    </message>
    <message>
      <source>The area has no polygon.</source>
      <translation>A área não tem polígono.</translation>
    </message>
    <message>
      <source>{text} The field is small or narrow for that width.</source>
      <translation>{text} O talhão é pequeno ou estreito para essa largura.</translation>
    </message>
    <message>
      <source>The implement, at {width} m, is wider than the field, at {size} m. Give its width in metres.</source>
      <translation>O implemento, com {width} m, é mais largo que o talhão, com {size} m. Informe a largura em metros.</translation>
    </message>
    <message>
      <source>The field's boundary is far larger than the map. Check that it is this field's alone.</source>
      <translation>O contorno do talhão é muito maior que o mapa. Confira se ele é só o deste talhão.</translation>
    </message>
    <message>
      <source>The polygons cover the field's boundary. Ground with no value in the map, such as headlands and holes, took its nearest neighbour's class: {area} ha.</source>
      <translation>Os polígonos cobrem o contorno do talhão. O terreno sem valor no mapa, como cabeceiras e falhas, recebeu a classe do vizinho mais próximo: {area} ha.</translation>
    </message>
    <message>
      <source>{text} That is much of the field. Check the boundary, or map all of it.</source>
      <translation>{text} É boa parte do talhão. Confira o contorno, ou mapeie o talhão inteiro.</translation>
    </message>
    <message>
      <source>Separate parts of the boundary with no value at all in the map: {count} ({area} ha). They took the class of other ground. Map them, or leave them out.</source>
      <translation>Partes separadas do contorno sem nenhum valor no mapa: {count} ({area} ha). Elas receberam a classe de outro terreno. Mapeie-as, ou deixe-as de fora.</translation>
    </message>
    <message>
      <source>An implement of {width} m fits into {percent}% of the area.</source>
      <translation>Um implemento de {width} m cabe em {percent}% da área.</translation>
    </message>
    <message>
      <source>{text} Making room for it changed the total by {percent}%.</source>
      <translation>{text} Abrir espaço para ele mudou o total em {percent}%.</translation>
    </message>
    <message>
      <source>Fields with no value in the map, which were left out: {names}. Map them first.</source>
      <translation>Talhões sem valor no mapa, que ficaram de fora: {names}. Mapeie-os primeiro.</translation>
    </message>
    <message>
      <source>Fields that overlap, so that some ground counts twice: {names}. Correct their boundaries.</source>
      <translation>Talhões que se sobrepõem, de modo que parte do terreno conta duas vezes: {names}. Corrija os seus contornos.</translation>
    </message>
    <message>
      <source>Fields narrower than the implement, and drawn for their own width: {names}.</source>
      <translation>Talhões mais estreitos que o implemento, e desenhados para a sua própria largura: {names}.</translation>
    </message>
    <message>
      <source>Lower the smallest area.</source>
      <translation>Diminua a área mínima.</translation>
    </message>
    <message>
      <source>Small patches joined</source>
      <translation>União das manchas pequenas</translation>
    </message>
    <message>
      <source>Fitted to the boundary</source>
      <translation>Ajuste ao contorno</translation>
    </message>
    <message>
      <source>Drawn for the implement</source>
      <translation>Desenho para o implemento</translation>
    </message>
    <message>
      <source>The raster has no CRS, so its unit is taken to be the metre.</source>
      <translation>O raster não tem SRC; por isso sua unidade é tomada como o metro.</translation>
    </message>
    <message>
      <source>Areas are measured on the ground, and not in the CRS's own units.</source>
      <translation>As áreas são medidas no terreno, e não nas unidades do SRC.</translation>
    </message>
    <message>
      <source>The samples have no CRS, so their unit is taken to be the metre.</source>
      <translation>As amostras não têm SRC, portanto a sua unidade é tomada como o metro.</translation>
    </message>
    <message>
      <source>The raster reaches beyond the Earth in its CRS. Check that CRS.</source>
      <translation>No seu SRC, o raster vai além da Terra. Confira esse SRC.</translation>
    </message>
    <message>
      <source>The area, or one of its zones, has no open ground. Check the shore and the barriers.</source>
      <translation>A área, ou uma de suas zonas, não tem terreno livre. Confira a margem e as barreiras.</translation>
    </message>
    <message>
      <source>Patches under {least} ha that touch no other, and stay as they are: {count}.</source>
      <translation>Manchas menores que {least} ha que não tocam nenhuma outra, e ficam como estão: {count}.</translation>
    </message>
    <message>
      <source>Patches under {least} ha joined a neighbour, which changed {percent}% of the area.</source>
      <translation>Manchas menores que {least} ha foram unidas a uma vizinha, o que alterou {percent}% da área.</translation>
    </message>
    <message>
      <source>Spread out</source>
      <translation>Espalhado</translation>
    </message>
    <message>
      <source>Regular grid</source>
      <translation>Grade regular</translation>
    </message>
    <message>
      <source>The area is too thin or too scattered for a regular grid.</source>
      <translation>A área é estreita ou dispersa demais para uma grade regular.</translation>
    </message>
    <message>
      <source>New samples needed for an error of {error}: {count}.</source>
      <translation>Novas amostras necessárias para um erro de {error}: {count}.</translation>
    </message>
    <message>
      <source>A regular grid has room for {count} samples here, and not {asked}.</source>
      <translation>Uma grade regular comporta {count} amostras aqui, e não {asked}.</translation>
    </message>
    <message>
      <source>Give just one of these: the number of new samples, the hectares for each, or a target error.</source>
      <translation>Informe só um destes: o número de novas amostras, os hectares por amostra, ou um erro desejado.</translation>
    </message>
    <message>
      <source>A target error needs a variogram. Give a model file, or existing samples and their field.</source>
      <translation>O erro desejado exige um semivariograma. Informe um arquivo de modelo, ou amostras existentes e o seu campo.</translation>
    </message>
    <message>
      <source>{count} samples are too few for {zones} zones, each of which needs one.</source>
      <translation>{count} amostras são poucas para {zones} zonas, pois cada uma precisa de uma.</translation>
    </message>
    <message>
      <source>That would be {count} samples, and the limit is {most}. Check the hectares for each, and the zones.</source>
      <translation>Seriam {count} amostras, e o limite é {most}. Confira os hectares por amostra, e as zonas.</translation>
    </message>
    <message>
      <source>Errors and variances are on {scale}, as the model is.</source>
      <translation>Erros e variâncias estão, como o modelo, na {scale}.</translation>
    </message>
    <message>
      <source>The area has no CRS, so its unit is taken to be the metre.</source>
      <translation>A área não tem SRC, por isso a sua unidade é tomada como o metro.</translation>
    </message>
    <message>
      <source>Parts of the area that get no sample: {count} of {total}. Plan more samples, or plan those parts on their own.</source>
      <translation>Partes da área que ficam sem amostra: {count} de {total}. Planeje mais amostras, ou planeje essas partes separadamente.</translation>
    </message>
    <message>
      <source>The area is too thin to hold {count} samples.</source>
      <translation>A área é estreita demais para {count} amostras.</translation>
    </message>
    <message>
      <source>The values have the shape {own}, and the grid {shape}.</source>
      <translation>Os valores têm o formato {own}, e a grade, {shape}.</translation>
    </message>
    <message>
      <source>The map has no value inside the field's boundary. Check the CRS of both.</source>
      <translation>O mapa não tem valor dentro do contorno do talhão. Confira o SRC de ambos.</translation>
    </message>
    <message>
      <source>{codes} looks like a no-data code, but was used as a real value. If it is one, declare it in the raster's properties, under Transparency.</source>
      <translation>{codes} parece um código de dado ausente, mas foi usado como valor real. Se for um, declare-o nas propriedades do raster, em Transparência.</translation>
    </message>
    <message>
      <source>Cells that are exactly zero lie around the map, and look like no-data that a clip left ({percent}% of the cells). They were used as real values. If they are not, give the field's boundary, or declare 0 in the raster's properties, under Transparency.</source>
      <translation>Há células exatamente iguais a zero ao redor do mapa, que parecem a ausência de dados deixada por um recorte ({percent}% das células). Elas foram usadas como valores reais. Se não forem, informe o contorno do talhão, ou declare o 0 nas propriedades do raster, em Transparência.</translation>
    </message>
    <message>
      <source>ISOXML needs a unit that it can convert, and '{unit}' is not one. Give the rates in kg/ha, t/ha, g/ha, L/ha, mL/ha, m³/ha or seeds/ha.</source>
      <translation>O ISOXML precisa de uma unidade que possa converter, e '{unit}' não é uma delas. Informe as doses em kg/ha, t/ha, g/ha, L/ha, mL/ha, m³/ha ou sementes/ha.</translation>
    </message>
    <message>
      <source>ISOXML cannot hold a rate of {rate} in this unit: it counts in steps of {step}, up to {most}. Check the rates and their unit.</source>
      <translation>O ISOXML não comporta uma dose de {rate} nesta unidade: ele conta em passos de {step}, até {most}. Confira as doses e a unidade.</translation>
    </message>
    <message>
      <source>No number of samples can reach an error of {error}: the nugget alone gives {floor}. Choose a larger target, or lower the nugget with composite samples or more precise measurements.</source>
      <translation>Nenhum número de amostras atinge um erro de {error}: só o efeito pepita já dá {floor}. Escolha um erro maior, ou reduza o efeito pepita com amostras compostas ou medições mais precisas.</translation>
    </message>
    <message>
      <source>Even {count} new samples leave an error of {reached}. The nugget alone gives {floor}, so choose a larger target.</source>
      <translation>Mesmo {count} novas amostras deixam um erro de {reached}. Só o efeito pepita já dá {floor}; escolha um erro maior.</translation>
    </message>
    <message>
      <source>Each cell's own dose</source>
      <translation>A dose de cada célula</translation>
    </message>
    <message>
      <source>{step}: the total went from {before} to {after} ({percent}%).</source>
      <translation>{step}: o total passou de {before} para {after} ({percent}%).</translation>
    </message>
    <message>
      <source>{text} That is a large change. {cure}</source>
      <translation>{text} É uma mudança grande. {cure}</translation>
    </message>
    <message>
      <source>Polygons that overlap: {count} (features {ids}). The ground that they share counts once in a sum.</source>
      <translation>Polígonos que se sobrepõem: {count} (feições {ids}). O terreno em comum conta uma só vez em cada soma.</translation>
    </message>
    <message>
      <source>Only the open ground counts in the hectares and the totals.</source>
      <translation>Só o terreno fora das barreiras conta nos hectares e nos totais.</translation>
    </message>
    <message>
      <source>The model expects {expected} of {count} samples above {threshold}, and {observed} are. The area above it is probably off in the same way. Try another transform, such as normal scores.</source>
      <translation>O modelo espera {expected} de {count} amostras acima de {threshold}, e há {observed}. A área acima desse valor provavelmente erra no mesmo sentido. Tente outra transformação, como os escores normais.</translation>
    </message>
    <message>
      <source>A total in depth needs the thickness in metres. Give the depths as layers with their unit, as in: 0-20 cm; 20-40 cm.</source>
      <translation>Um total em profundidade precisa da espessura em metros. Informe as profundidades como camadas, com a unidade, como em: 0-20 cm; 20-40 cm.</translation>
    </message>
    <message>
      <source>above 0 and below 1</source>
      <translation>maior que 0 e menor que 1</translation>
    </message>
    <message>
      <source>Polygons that are left out of every sum: {count} (features {ids}). They have no area, no value in a covariate, no samples in reach, or no open ground.</source>
      <translation>Polígonos que ficaram fora de todas as somas: {count} (feições {ids}). Falta-lhes área, valor em uma covariável, amostras ao alcance ou terreno fora das barreiras.</translation>
    </message>
    <message>
      <source>No polygon can be added up. They have no area, no value in a covariate, no samples in reach, or no open ground.</source>
      <translation>Nenhum polígono pode ser somado. Falta-lhes área, valor em uma covariável, amostras ao alcance ou terreno fora das barreiras.</translation>
    </message>
    <message>
      <source>The classes are too broken up to fit to a boundary. Give a width or a smallest area.</source>
      <translation>As classes estão fragmentadas demais para se ajustar a um contorno. Informe uma largura ou uma área mínima.</translation>
    </message>
    <message>
      <source>Give a name for each layer. Layers: {layers}. Names: {names}.</source>
      <translation>Dê um nome a cada camada. Camadas: {layers}. Nomes: {names}.</translation>
    </message>
    <message>
      <source>There are {count} zones but {given} rates. Give one rate for each zone, from the first.</source>
      <translation>Há {count} zonas, mas {given} doses. Informe uma dose para cada zona, a partir da primeira.</translation>
    </message>
    <message>
      <source>Choose at least one raster.</source>
      <translation>Escolha ao menos um raster.</translation>
    </message>
    <message>
      <source>'{name}' has no value where the other rasters have one. Check that it is not empty, that they overlap, and their CRS.</source>
      <translation>'{name}' não tem valores onde os outros rasters têm. Confira se ele não está vazio, se eles se sobrepõem, e os SRC.</translation>
    </message>
    <message>
      <source>{percent}% of '{name}' gets no zone, because another raster has no value there.</source>
      <translation>{percent}% de '{name}' fica sem zona, porque outro raster não tem valor ali.</translation>
    </message>
    <message>
      <source>'{name}' is the same everywhere, so it shapes no zone.</source>
      <translation>'{name}' é igual em toda parte, e não influi nas zonas.</translation>
    </message>
    <message>
      <source>Cells of '{name}' over {limit} standard deviations from its mean, which were clustered as if at that limit: {count}.</source>
      <translation>Células de '{name}' a mais de {limit} desvios padrão da média, agrupadas como se estivessem nesse limite: {count}.</translation>
    </message>
    <message>
      <source>No raster varies over the area that they share, so there are no zones.</source>
      <translation>Nenhum raster varia na área comum a todos; por isso não há zonas.</translation>
    </message>
    <message>
      <source>The layers have only {count} different combinations of values. Ask for fewer zones.</source>
      <translation>As camadas têm só {count} combinações diferentes de valores. Peça menos zonas.</translation>
    </message>
    <message>
      <source>Zones chosen: {count}. It is the fewest whose FPI and NCE together are within 10% of the lowest.</source>
      <translation>Zonas escolhidas: {count}. É o menor número cuja soma de FPI e NCE fica a até 10% da menor soma.</translation>
    </message>
    <message>
      <source>Of {wanted} zones, only {count} have a patch of {least} ha or more, so the rates do not match. Lower the smallest area, or give fewer rates.</source>
      <translation>De {wanted} zonas, só {count} têm uma mancha de {least} ha ou mais, e as doses não correspondem. Reduza a área mínima, ou informe menos doses.</translation>
    </message>
    <message>
      <source>Of {wanted} zones, only {count} have a patch of {least} ha or more. Lower the smallest area to keep the others.</source>
      <translation>De {wanted} zonas, só {count} têm uma mancha de {least} ha ou mais. Reduza a área mínima para manter as outras.</translation>
    </message>
    <message>
      <source>Zones too narrow for the implement, which are left with no area: {zones}.</source>
      <translation>Zonas estreitas demais para o implemento, que ficaram sem área: {zones}.</translation>
    </message>
    <message>
      <source>weak</source>
      <translation>fraca</translation>
    </message>
    <message>
      <source>moderate</source>
      <translation>moderada</translation>
    </message>
    <message>
      <source>strong</source>
      <translation>forte</translation>
    </message>
    <message>
      <source>A model without a sill has no indexes of dependence. Use another family, with a trend if the variogram keeps rising.</source>
      <translation>Um modelo sem patamar não tem índices de dependência. Use outra família, com tendência se o semivariograma não parar de subir.</translation>
    </message>
    <message>
      <source>A model with a new kind of term has no indexes of dependence.</source>
      <translation>Um modelo com um novo tipo de termo não tem índices de dependência.</translation>
    </message>
    <message>
      <source>Gaussian simulations can go negative, which the pairwise estimator cannot take. Use permutations, or another estimator.</source>
      <translation>Simulações gaussianas podem ser negativas, o que o estimador relativo por pares não aceita. Use permutações ou outro estimador.</translation>
    </message>
    <message>
      <source>Permutation of the values (TDE2)</source>
      <translation>Permutação dos valores (TDE2)</translation>
    </message>
    <message>
      <source>Simulation of a pure nugget (TDE1)</source>
      <translation>Simulação de efeito pepita puro (TDE1)</translation>
    </message>
    <message>
      <source>The test needs at least 3 lags with pairs.</source>
      <translation>O teste precisa de ao menos 3 classes de distância com pares.</translation>
    </message>
    <message>
      <source>Use more lags, or longer ones.</source>
      <translation>Use mais classes, ou classes mais largas.</translation>
    </message>
    <message>
      <source>The test finds no dependence, so the indexes get no class: values like these can arise by chance.</source>
      <translation>O teste não encontra dependência; por isso os índices não recebem classe: valores como estes podem surgir por acaso.</translation>
    </message>
    <message>
      <source>The executor gave up a part of the work, so there is no result.</source>
      <translation>O executor desistiu de uma parte do trabalho, portanto não há resultado.</translation>
    </message>
    <message>
      <source>The {family} structure ended on its lower bound and adds nothing to a nugget. Either there is no such dependence, or it is finer than the samples.</source>
      <translation>A estrutura do tipo {family} ficou no limite inferior e nada acrescenta ao efeito pepita. Ou não há essa dependência, ou ela só existe em distâncias menores que as da amostragem.</translation>
    </message>
    <message>
      <source>Lambda ended on the bound {value}. The values vary too little, relative to their mean, for Box-Cox to help: use no transform.</source>
      <translation>Lambda terminou no limite {value}. Os valores variam pouco em relação à média para que Box-Cox ajude: não use transformação.</translation>
    </message>
    <message>
      <source>The range, {range}, is far beyond the largest distance between samples, {diameter}, so range and sill are not well determined. The likely cause is a trend.</source>
      <translation>O alcance, {range}, vai muito além da maior distância entre amostras, {diameter}; por isso alcance e patamar não estão bem determinados. A causa provável é uma tendência.</translation>
    </message>
    <message>
      <source>Kappa ended on the bound {kappa}. A high one means a very smooth field or a trend; a low one, a field that is nearly all nugget.</source>
      <translation>Kappa terminou no limite {kappa}. Um valor alto indica campo muito suave ou tendência; um baixo, campo que é quase só efeito pepita.</translation>
    </message>
    <message>
      <source>The anisotropy ratio ended on its bound, {ratio}. The likely cause is a trend or stripes.</source>
      <translation>A razão de anisotropia terminou no limite, {ratio}. A causa provável é uma tendência ou faixas.</translation>
    </message>
    <message>
      <source>If the map has stripes, set the anisotropy to none.</source>
      <translation>Se o mapa tem listras, escolha nenhuma anisotropia.</translation>
    </message>
    <message>
      <source>If the ground itself is in bands, try zonal anisotropy (ratio 0).</source>
      <translation>Se o próprio terreno é em faixas, experimente a anisotropia zonal (razão 0).</translation>
    </message>
    <message>
      <source>Try a covariate that follows it.</source>
      <translation>Experimente uma covariável que a acompanhe.</translation>
    </message>
    <message>
      <source>Cokriging uses the model's own curve, and not the average of its members.</source>
      <translation>A cokrigagem usa a curva do próprio modelo, e não a média dos seus membros.</translation>
    </message>
    <message>
      <source>The model was fitted to a seeded subsample of {first} and {second} samples. The map uses them all.</source>
      <translation>O modelo foi ajustado a uma subamostra aleatória (semente fixa) com {first} e {second} amostras. O mapa usa todas.</translation>
    </message>
    <message>
      <source>Leave these out of the cokriging: {faults}.</source>
      <translation>Deixe estas fora da cokrigagem: {faults}.</translation>
    </message>
    <message>
      <source>The second variable needs at least 5 samples, not {count}.</source>
      <translation>A segunda variável precisa de ao menos 5 amostras, e tem {count}.</translation>
    </message>
    <message>
      <source>Other variables that are skewed are transformed too: {each}.</source>
      <translation>As outras variáveis que são assimétricas também são transformadas: {each}.</translation>
    </message>
    <message>
      <source>Too weakly correlated with the first variable to tell from chance, and so given no weight: {names}.</source>
      <translation>A correlação destas com a primeira variável não se distingue do acaso, e por isso elas ficam sem peso: {names}.</translation>
    </message>
    <message>
      <source>The model's correlations with the first variable: {each}.</source>
      <translation>Correlações do modelo com a primeira variável: {each}.</translation>
    </message>
    <message>
      <source>Only weakly correlated with the first variable, and so of little help: {names}.</source>
      <translation>Pouco correlacionadas com a primeira variável, e por isso de pouca ajuda: {names}.</translation>
    </message>
    <message>
      <source>The two variables are only weakly correlated ({correlation}), so cokriging will gain little over kriging.</source>
      <translation>A correlação entre as duas variáveis é fraca ({correlation}); por isso a cokrigagem ganhará pouco sobre a krigagem.</translation>
    </message>
    <message>
      <source>The model correlates the two variables at {correlation}.</source>
      <translation>No modelo, a correlação entre as duas variáveis é {correlation}.</translation>
    </message>
    <message>
      <source>The pairwise variogram has no unit, so it was rescaled to the level of Matheron's before the fit.</source>
      <translation>O semivariograma relativo por pares não tem unidade; por isso foi levado ao nível do de Matheron antes do ajuste.</translation>
    </message>
    <message>
      <source>This model has no likelihood or AIC here, because its covariance matrix is singular. A small nugget would cure that.</source>
      <translation>Este modelo não tem verossimilhança nem AIC aqui, pois sua matriz de covariâncias é singular. Um pequeno efeito pepita resolveria.</translation>
    </message>
    <message>
      <source>{count} samples are too few to estimate this model.</source>
      <translation>{count} amostras não bastam para estimar este modelo.</translation>
    </message>
    <message>
      <source>Leave the family automatic.</source>
      <translation>Deixe a família automática.</translation>
    </message>
    <message>
      <source>Or hold some parameters fixed.</source>
      <translation>Ou fixe alguns parâmetros.</translation>
    </message>
    <message>
      <source>The trend explains the values exactly, so nothing is left to model. Check that no covariate is the field itself, or use a constant trend.</source>
      <translation>A tendência explica os valores exatamente, e nada resta para modelar. Verifique se alguma covariável é o próprio campo, ou escolha Sem tendência.</translation>
    </message>
    <message>
      <source>The samples lie on one line, so anisotropy cannot be estimated.</source>
      <translation>As amostras estão sobre uma linha; por isso não é possível estimar a anisotropia.</translation>
    </message>
    <message>
      <source>Only {lags} of the lags hold pairs, too few for {count} parameters.</source>
      <translation>Só {lags} das classes de distância têm pares, o que não basta para {count} parâmetros.</translation>
    </message>
    <message>
      <source>Use more lags or a larger maximum lag.</source>
      <translation>Use mais classes ou uma distância máxima maior.</translation>
    </message>
    <message>
      <source>A fit by likelihood needs no lags.</source>
      <translation>O ajuste por verossimilhança dispensa as classes.</translation>
    </message>
    <message>
      <source>The variogram is zero at every lag, so no model can be fitted to it. When most values are equal, use Matheron's estimator.</source>
      <translation>O semivariograma é zero em todas as distâncias, e nenhum modelo pode ser ajustado a ele. Quando a maioria dos valores é igual, use o estimador de Matheron.</translation>
    </message>
    <message>
      <source>The likelihood cannot be computed with the values that are held: the model is too smooth, or samples coincide. Let the nugget be estimated.</source>
      <translation>Não é possível calcular a verossimilhança com os valores fixados: o modelo é suave demais, ou há amostras coincidentes. Deixe o efeito pepita ser estimado.</translation>
    </message>
    <message>
      <source>The likelihood is Vecchia's approximation, from {terms} of the {count} samples, each given {neighbours} of its neighbours.</source>
      <translation>A verossimilhança é a aproximação de Vecchia, com {terms} das {count} amostras, cada uma condicionada a {neighbours} vizinhas.</translation>
    </message>
    <message>
      <source>With structure {number}, the model predicted worse across gaps in the samples, so that structure was given no sill.</source>
      <translation>Com a estrutura {number}, o modelo predisse pior nos vazios entre as amostras; por isso essa estrutura ficou sem contribuição.</translation>
    </message>
    <message>
      <source>Nugget</source>
      <translation>Efeito pepita</translation>
    </message>
    <message>
      <source>Partial sill</source>
      <translation>Contribuição</translation>
    </message>
    <message>
      <source>Range</source>
      <translation>Alcance</translation>
    </message>
    <message>
      <source>Kappa</source>
      <translation>Kappa</translation>
    </message>
    <message>
      <source>Azimuth</source>
      <translation>Azimute</translation>
    </message>
    <message>
      <source>Ratio</source>
      <translation>Razão</translation>
    </message>
    <message>
      <source>Lambda</source>
      <translation>Lambda</translation>
    </message>
    <message>
      <source>Chosen: {model}. The {count} models within 2 of the lowest AIC explain the samples equally well, so the simplest was taken, and of those the best at predicting.</source>
      <translation>Escolhido: {model}. Os {count} modelos cujo AIC difere do menor em até 2 unidades explicam as amostras igualmente bem; ficou o mais simples e, entre esses, o que prediz melhor.</translation>
    </message>
    <message>
      <source>Chosen: {model}, which has the lowest AIC.</source>
      <translation>Escolhido: {model}, que tem o menor AIC.</translation>
    </message>
    <message>
      <source>Ordinary least squares</source>
      <translation>Mínimos quadrados ordinários</translation>
    </message>
    <message>
      <source>Least squares weighted by pairs</source>
      <translation>Mínimos quadrados ponderados pelo número de pares</translation>
    </message>
    <message>
      <source>Least squares with Cressie's weights</source>
      <translation>Mínimos quadrados com os pesos de Cressie</translation>
    </message>
    <message>
      <source>Least squares weighted by pairs over lag squared</source>
      <translation>Mínimos quadrados ponderados por N/h²</translation>
    </message>
    <message>
      <source>Maximum likelihood (ML)</source>
      <translation>Máxima verossimilhança (ML)</translation>
    </message>
    <message>
      <source>Restricted maximum likelihood (REML)</source>
      <translation>Máxima verossimilhança restrita (REML)</translation>
    </message>
    <message>
      <source>Bayesian average of the plausible models</source>
      <translation>Média bayesiana dos modelos plausíveis</translation>
    </message>
    <message>
      <source>Least squares on the cloud of pairs</source>
      <translation>Mínimos quadrados na nuvem de pares</translation>
    </message>
    <message>
      <source>By eye</source>
      <translation>A sentimento</translation>
    </message>
    <message>
      <source>'{name}' needs lines or polygons that are not empty.</source>
      <translation>'{name}' precisa de linhas ou polígonos que não estejam vazios.</translation>
    </message>
    <message>
      <source>'{name}' must be a shapely geometry, or a list of them.</source>
      <translation>'{name}' deve ser uma geometria do shapely, ou uma lista delas.</translation>
    </message>
    <message>
      <source>'{name}' has an invalid geometry ({reason}). Repair it first.</source>
      <translation>'{name}' tem uma geometria inválida ({reason}). Corrija-a primeiro.</translation>
    </message>
    <message>
      <source>'{name}' needs polygons with an area.</source>
      <translation>'{name}' precisa de polígonos com área.</translation>
    </message>
    <message>
      <source>The CRS '{crs}' is not understood.</source>
      <translation>O SRC '{crs}' não foi compreendido.</translation>
    </message>
    <message>
      <source>There is no way to transform {source} to {target}. Put the layers in one CRS.</source>
      <translation>Não há como transformar {source} em {target}. Ponha as camadas em um mesmo SRC.</translation>
    </message>
    <message>
      <source>The project's datum transformation cannot be used ({reason}). Install its grid, or choose another in the project's properties.</source>
      <translation>A transformação de datum do projeto não pode ser usada ({reason}). Instale a grade dela, ou escolha outra nas propriedades do projeto.</translation>
    </message>
    <message>
      <source>The CRS is in degrees, but the coordinates reach {x}, {y}. Assign the layer its real CRS, or swap longitude and latitude.</source>
      <translation>O SRC está em graus, mas as coordenadas chegam a {x} e {y}. Atribua à camada o SRC verdadeiro, ou troque longitude e latitude.</translation>
    </message>
    <message>
      <source>The coordinates are in degrees. Distances are measured in metres.</source>
      <translation>As coordenadas estão em graus. As distâncias são medidas em metros.</translation>
    </message>
    <message>
      <source>The samples span so much of the Earth that distances at the rim are up to {percent}% too long.</source>
      <translation>As amostras abrangem uma parte tão grande da Terra que as distâncias na borda ficam até {percent}% maiores que as reais.</translation>
    </message>
    <message>
      <source>The samples cover more than a hemisphere, and no plane can hold their distances. Select one region at a time.</source>
      <translation>As amostras cobrem mais de um hemisfério, e nenhum plano comporta suas distâncias. Selecione uma região de cada vez.</translation>
    </message>
    <message>
      <source>The CRS is projected, but the coordinates look like degrees. If they are longitude and latitude, assign the layer a geographic CRS such as EPSG:4326.</source>
      <translation>O SRC é projetado, mas as coordenadas parecem graus. Se forem longitude e latitude, atribua à camada um SRC geográfico, como EPSG:4326.</translation>
    </message>
    <message>
      <source>The CRS {name} distorts distances here by {percent}%, and ranges with them. Web Mercator and other world projections do this: reproject the layer to UTM or to longitude and latitude.</source>
      <translation>O SRC {name} distorce as distâncias aqui em {percent}%, e com elas os alcances. Web Mercator e outras projeções mundiais fazem isso: reprojete a camada para UTM ou para longitude e latitude.</translation>
    </message>
    <message>
      <source>The extent {bounds} is empty.</source>
      <translation>A extensão {bounds} é vazia.</translation>
    </message>
    <message>
      <source>The grid would have {columns} x {rows} cells, {size} GB for each band, and the limit is {most} million cells. Use a cell size of at least {cell}, or a smaller extent.</source>
      <translation>A grade teria {columns} x {rows} células, {size} GB por banda, e o limite é de {most} milhões de células. Use células de ao menos {cell}, ou uma extensão menor.</translation>
    </message>
    <message>
      <source>Targets must be a Grid or (m, 2) points, not {shape}.</source>
      <translation>Os alvos devem ser um Grid ou pontos (m, 2), e não {shape}.</translation>
    </message>
    <message>
      <source>A section's line must be rows of x and y, in the samples' CRS.</source>
      <translation>A linha de uma seção deve ser uma lista de pares x e y, no SRC das amostras.</translation>
    </message>
    <message>
      <source>A section's line needs two different places at least.</source>
      <translation>A linha de uma seção precisa de pelo menos dois locais diferentes.</translation>
    </message>
    <message>
      <source>The model points below {bound}, but the map is held there, and may look more certain than it is (places: {count}).</source>
      <translation>O modelo aponta para baixo de {bound}, mas o mapa é mantido nesse valor, e pode parecer mais certo do que é (locais: {count}).</translation>
    </message>
    <message>
      <source>If the variable can be lower, set a lower Minimum (MINIMUM).</source>
      <translation>Se a variável pode ser menor, defina um Mínimo (MINIMUM) menor.</translation>
    </message>
    <message>
      <source>Then use no log or root.</source>
      <translation>Nesse caso, não use logaritmo nem raiz.</translation>
    </message>
    <message>
      <source>The model points above {bound}, but the map is held there, and may look more certain than it is (places: {count}).</source>
      <translation>O modelo aponta para cima de {bound}, mas o mapa é mantido nesse valor, e pode parecer mais certo do que é (locais: {count}).</translation>
    </message>
    <message>
      <source>If the variable can be higher, set a higher Maximum (MAXIMUM).</source>
      <translation>Se a variável pode ser maior, defina um Máximo (MAXIMUM) maior.</translation>
    </message>
    <message>
      <source>The map is held at {bound}, where some samples lie too (places: {count}).</source>
      <translation>O mapa é mantido em {bound}, onde também há amostras (locais: {count}).</translation>
    </message>
    <message>
      <source>Only samples in depth or time have gaps. Give their depths or times.</source>
      <translation>Só amostras em profundidade ou no tempo têm falhas. Informe suas profundidades ou tempos.</translation>
    </message>
    <message>
      <source>Rows without a measured value that were filled: {count}.</source>
      <translation>Linhas sem valor medido que foram preenchidas: {count}.</translation>
    </message>
    <message>
      <source>Rows without a value that could not be filled: {count} (features {ids}). They have no location, no depth or time, or no value in a covariate.</source>
      <translation>Linhas sem valor que não puderam ser preenchidas: {count} (feições {ids}). Falta a elas a localização, a profundidade ou o tempo, ou o valor de uma covariável.</translation>
    </message>
    <message>
      <source>The threshold {threshold} does not divide the samples, whose values run from {low} to {high}. Choose one inside that range.</source>
      <translation>O valor de corte {threshold} não divide as amostras, cujos valores vão de {low} a {high}. Escolha um dentro dessa faixa.</translation>
    </message>
    <message>
      <source>Results whose limit does not tell whether they pass {threshold}, left out for it: {count} (features {ids}).</source>
      <translation>Resultados cujo limite não diz se passam de {threshold}, desconsiderados para esse valor: {count} (feições {ids}).</translation>
    </message>
    <message>
      <source>Indicators are zeros and ones, which take no transform. Use a model without one.</source>
      <translation>Indicadores são zeros e uns, e não aceitam transformação. Use um modelo sem ela.</translation>
    </message>
    <message>
      <source>The readings of a line share errors, so the map weighs {count} of them as one. That smooths out stripes.</source>
      <translation>As leituras de uma linha compartilham erros; por isso o mapa pondera {count} delas como uma só. Isso suaviza as faixas.</translation>
    </message>
    <message>
      <source>Point (honours the samples)</source>
      <translation>Pontual (reproduz as amostras)</translation>
    </message>
    <message>
      <source>Signal (the nugget is measurement error)</source>
      <translation>Sinal (filtra o efeito pepita)</translation>
    </message>
    <message>
      <source>Block (the mean over each cell)</source>
      <translation>Bloco (a média em cada célula)</translation>
    </message>
    <message>
      <source>Estimated mean of {variable}: {value} (standard error {error}).</source>
      <translation>Média estimada de {variable}: {value} (erro padrão {error}).</translation>
    </message>
    <message>
      <source>{term} {value} ± {error}</source>
      <translation>{term} {value} ± {error}</translation>
    </message>
    <message>
      <source>Estimated trend of {variable}, with standard errors: {parts}.</source>
      <translation>Tendência estimada de {variable}, com erros padrão: {parts}.</translation>
    </message>
    <message>
      <source>constant</source>
      <translation>constante</translation>
    </message>
    <message>
      <source>depth</source>
      <translation>profundidade</translation>
    </message>
    <message>
      <source>time</source>
      <translation>tempo</translation>
    </message>
    <message>
      <source>The mean is that of a seeded {count} samples.</source>
      <translation>A média é a de uma subamostra fixa de {count} amostras.</translation>
    </message>
    <message>
      <source>A model without a sill has no mean of its own, so the constant has no standard error.</source>
      <translation>Um modelo sem patamar não tem média própria; por isso a constante não tem erro padrão.</translation>
    </message>
    <message>
      <source>{percent}% of the simulated values were moved onto the minimum or the maximum. Their average is still the map's, but they vary too little.</source>
      <translation>{percent}% dos valores simulados foram levados ao mínimo ou ao máximo. A média deles continua a ser a do mapa, mas variam pouco demais.</translation>
    </message>
    <message>
      <source>Simulate with normal scores instead.</source>
      <translation>Prefira simular com escores normais.</translation>
    </message>
    <message>
      <source>Results go below zero, down to {value}, although no sample does.</source>
      <translation>Há resultados abaixo de zero, até {value}, embora nenhuma amostra seja negativa.</translation>
    </message>
    <message>
      <source>If the variable cannot be negative, set Minimum (MINIMUM) to 0.</source>
      <translation>Se a variável não pode ser negativa, defina Mínimo (MINIMUM) como 0.</translation>
    </message>
    <message>
      <source>Results go above 100, up to {value}, although no sample does.</source>
      <translation>Há resultados acima de 100, até {value}, embora nenhuma amostra passe disso.</translation>
    </message>
    <message>
      <source>If the variable is a percentage, set Maximum (MAXIMUM) to 100.</source>
      <translation>Se a variável é uma porcentagem, defina Máximo (MAXIMUM) como 100.</translation>
    </message>
    <message>
      <source>The trend is extrapolated outside the samples, and runs away: it reaches {value}, where the samples run from {low} to {high} (places: {count}).</source>
      <translation>A tendência é extrapolada além das amostras e chega a {value}, enquanto as amostras vão de {low} a {high} (locais: {count}).</translation>
    </message>
    <message>
      <source>Keep to the sampled area, with the hull or a mask.</source>
      <translation>Limite o mapa à área amostrada, com a envoltória convexa ou uma máscara.</translation>
    </message>
    <message>
      <source>Use a simpler trend, or check the covariates there.</source>
      <translation>Use uma tendência mais simples, ou confira as covariáveis nesses locais.</translation>
    </message>
    <message>
      <source>Or give a Minimum and a Maximum.</source>
      <translation>Ou informe um Mínimo e um Máximo.</translation>
    </message>
    <message>
      <source>Far past its sampled range, a covariate is held at a limit (places: {count}). The standard errors there may be too small.</source>
      <translation>Muito além da sua faixa amostrada, uma covariável é mantida em um limite (locais: {count}). Os erros padrão ali podem ser pequenos demais.</translation>
    </message>
    <message>
      <source>The whole map lies within the covariates' sampled ranges.</source>
      <translation>O mapa inteiro fica dentro das faixas amostradas das covariáveis.</translation>
    </message>
    <message>
      <source>{percent}% of the map lies outside the range that some covariate has at the samples, most of all '{name}' ({most}%). No sample shows what the covariate does there.</source>
      <translation>{percent}% do mapa fica fora da faixa que alguma covariável tem nas amostras, sobretudo '{name}' ({most}%). Nenhuma amostra mostra o efeito da covariável ali.</translation>
    </message>
    <message>
      <source>{text} Take samples there, or trust that part less.</source>
      <translation>{text} Colete amostras ali, ou confie menos nessa parte.</translation>
    </message>
    <message>
      <source>The covariate '{name}' holds {code}, which looks like a no-data code, and was used as a real value (places: {count}). If it is one, declare it under Transparency in the layer's properties.</source>
      <translation>A covariável '{name}' contém {code}, que parece um código de dado ausente, e foi usado como valor real (locais: {count}). Se for um código, declare-o em Transparência, nas propriedades da camada.</translation>
    </message>
    <message>
      <source>Polygons that the covariates cover only in part: {count} (features {ids}). The nearest values were used in the rest. Give rasters that cover them.</source>
      <translation>Polígonos que as covariáveis cobrem só em parte: {count} (feições {ids}). No restante, foram usados os valores mais próximos. Informe rasters que os cubram.</translation>
    </message>
    <message>
      <source>Targets without a prediction: {count} (features {ids}). They have no geometry, no value in a covariate, no samples in reach, or no open ground.</source>
      <translation>Alvos sem predição: {count} (feições {ids}). Eles não têm geometria, valor em uma covariável, amostras ao alcance ou área livre.</translation>
    </message>
    <message>
      <source>Places with too few samples in reach, left without a prediction: {count}. To fill them, widen the radius or lower the minimum number of neighbours.</source>
      <translation>Locais com poucas amostras na vizinhança, que ficaram sem predição: {count}. Para preenchê-los, aumente o raio ou reduza o número mínimo de vizinhos.</translation>
    </message>
    <message>
      <source>Places whose neighbours determine the trend poorly: {count}. There, the trend's coefficients from all the samples were used.</source>
      <translation>Locais cujos vizinhos determinam mal a tendência: {count}. Neles foram usados os coeficientes da tendência de todas as amostras.</translation>
    </message>
    <message>
      <source>Block support needs a grid or polygons: a point has no area.</source>
      <translation>O suporte de bloco precisa de uma grade ou de polígonos: um ponto não tem área.</translation>
    </message>
    <message>
      <source>Simple kriging takes the mean as known, so it cannot have a second variable or a model without a sill. Leave the known mean empty.</source>
      <translation>A krigagem simples supõe a média conhecida; por isso não aceita segunda variável nem modelo sem patamar. Deixe a média conhecida em branco.</translation>
    </message>
    <message>
      <source>Simple kriging with this trend needs a known coefficient for each of: {terms}.</source>
      <translation>A krigagem simples com esta tendência precisa de um coeficiente conhecido para cada termo: {terms}.</translation>
    </message>
    <message>
      <source>Leave the known mean empty.</source>
      <translation>Deixe a média conhecida em branco.</translation>
    </message>
    <message>
      <source>Or give them all as the known trend.</source>
      <translation>Ou informe todos na tendência conhecida.</translation>
    </message>
    <message>
      <source>The known trend misses every sample, by {miss} on average. Check the order and the digits of its coefficients, which are on the scale of the transform.</source>
      <translation>A tendência conhecida passa longe de todas as amostras, em média a {miss}. Confira a ordem e os dígitos dos coeficientes, que ficam na escala da transformação.</translation>
    </message>
    <message>
      <source>The known mean {mean} is outside the samples' range, {low} to {high}. With a transform, give the mean of the transformed values.</source>
      <translation>A média conhecida {mean} está fora da faixa das amostras, de {low} a {high}. Com transformação, informe a média dos valores transformados.</translation>
    </message>
    <message>
      <source>The samples have {count} covariates, so each target needs as many.</source>
      <translation>Cada alvo precisa de tantas covariáveis quanto as amostras: {count}.</translation>
    </message>
    <message>
      <source>A section needs samples with depths, and without times.</source>
      <translation>Uma seção precisa de amostras com profundidades, e sem tempos.</translation>
    </message>
    <message>
      <source>The section's line lies wholly on barriers, or outside the covariates.</source>
      <translation>A linha da seção está toda sobre barreiras, ou fora das covariáveis.</translation>
    </message>
    <message>
      <source>At least {least} neighbours are required, but only {most} can be used. Lower the minimum.</source>
      <translation>São exigidos ao menos {least} vizinhos, mas só é possível usar {most}. Reduza o mínimo.</translation>
    </message>
    <message>
      <source>Each prediction is made tile by tile.</source>
      <translation>Cada predição é feita por partes do mapa.</translation>
    </message>
    <message>
      <source>the {count} nearest samples</source>
      <translation>as {count} amostras mais próximas</translation>
    </message>
    <message>
      <source>all samples</source>
      <translation>todas as amostras</translation>
    </message>
    <message>
      <source>{which} within {radius}</source>
      <translation>{which} em um raio de {radius}</translation>
    </message>
    <message>
      <source>{which}, shared among {count} sectors</source>
      <translation>{which}, repartidas em {count} setores</translation>
    </message>
    <message>
      <source>Each prediction uses {which}.</source>
      <translation>Cada predição usa {which}.</translation>
    </message>
    <message>
      <source>Kriging with {count} samples at once needs a matrix of {size} GB each time, and the limit is {most} samples. Leave the number of neighbours empty, or set it to 32 or so.</source>
      <translation>A krigagem com {count} amostras de uma vez exige uma matriz de {size} GB, e o limite é de {most} amostras. Deixe o número de vizinhos em branco, ou use algo como 32.</translation>
    </message>
    <message>
      <source>The model is too smooth for samples this close: kriging would be unstable. Its nugget was raised from {old} to {new}.</source>
      <translation>O modelo é suave demais para amostras tão próximas: a krigagem seria instável. O efeito pepita foi aumentado de {old} para {new}.</translation>
    </message>
    <message>
      <source>To avoid this, fit a nugget or use a rougher family.</source>
      <translation>Para evitar isso, ajuste um efeito pepita ou use uma família menos suave.</translation>
    </message>
    <message>
      <source>The model's covariances cannot be solved for these samples. Give the model a larger nugget.</source>
      <translation>Não é possível resolver as covariâncias do modelo para estas amostras. Dê ao modelo um efeito pepita maior.</translation>
    </message>
    <message>
      <source>Each prediction uses about {near} samples around it, and {far} from all over. In wide gaps that can differ from kriging with all at once, which 0 neighbours gives.</source>
      <translation>Cada predição usa cerca de {near} amostras ao seu redor e {far} de toda a área. Em grandes vazios, isso pode diferir da krigagem com todas de uma vez, que se obtém com 0 vizinhos.</translation>
    </message>
    <message>
      <source>{text} Only those samples tell the covariates' effect, so all at once may be more accurate everywhere.</source>
      <translation>{text} Só essas amostras informam o efeito das covariáveis, por isso usar todas de uma vez pode ser mais exato em toda parte.</translation>
    </message>
    <message>
      <source>Each prediction uses all samples: the near ones one by one, and far ones as the means of groups. The covariates' effect is approximated, which raises the variances by about {percent}% on average, and by more where the covariates are extreme.</source>
      <translation>Cada predição usa todas as amostras: as próximas uma a uma, e as distantes como médias de grupos. O efeito das covariáveis é aproximado, o que aumenta as variâncias em cerca de {percent}% em média, e mais onde as covariáveis são extremas.</translation>
    </message>
    <message>
      <source>Each prediction uses all samples: the near ones one by one, and far ones as the means of groups. The map is very nearly that of kriging with all at once.</source>
      <translation>Cada predição usa todas as amostras: as próximas uma a uma, e as distantes como médias de grupos. O mapa é quase idêntico ao da krigagem com todas de uma vez.</translation>
    </message>
    <message>
      <source>Each prediction uses a thousand samples or two: those of the nearest places, at the nearest depths or times and at a few farther ones.</source>
      <translation>Cada predição usa mil ou duas mil amostras: as dos locais mais próximos, nas profundidades ou nos tempos mais próximos e em alguns mais distantes.</translation>
    </message>
    <message>
      <source>A term needs at least one of 'space', 'along' and 'same_site'.</source>
      <translation>Um termo precisa de pelo menos um entre 'space', 'along' e 'same_site'.</translation>
    </message>
    <message>
      <source>'range_along' goes with 'space', and in place of 'along'.</source>
      <translation>'range_along' acompanha 'space', no lugar de 'along'.</translation>
    </message>
    <message>
      <source>{factor} along</source>
      <translation>{factor} no eixo</translation>
    </message>
    <message>
      <source>{first} × {rest}</source>
      <translation>{first} × {rest}</translation>
    </message>
    <message>
      <source>A model in depth or time, or with further terms, needs families with a sill.</source>
      <translation>Um modelo em profundidade ou no tempo, ou com outros termos, precisa de famílias com patamar.</translation>
    </message>
    <message>
      <source>Spherical</source>
      <translation>Esférico</translation>
    </message>
    <message>
      <source>Exponential</source>
      <translation>Exponencial</translation>
    </message>
    <message>
      <source>Gaussian</source>
      <translation>Gaussiano</translation>
    </message>
    <message>
      <source>Matérn</source>
      <translation>Matérn</translation>
    </message>
    <message>
      <source>Stable</source>
      <translation>Estável</translation>
    </message>
    <message>
      <source>Circular</source>
      <translation>Circular</translation>
    </message>
    <message>
      <source>Cubic</source>
      <translation>Cúbico</translation>
    </message>
    <message>
      <source>Pentaspherical</source>
      <translation>Pentaesférico</translation>
    </message>
    <message>
      <source>Wave</source>
      <translation>Wave (efeito buraco)</translation>
    </message>
    <message>
      <source>Power</source>
      <translation>Potência</translation>
    </message>
    <message>
      <source>Pure nugget</source>
      <translation>Efeito pepita puro</translation>
    </message>
    <message>
      <source>It is larger than 1 MB, which no model is.</source>
      <translation>Ele tem mais de 1 MB, o que nenhum modelo tem.</translation>
    </message>
    <message>
      <source>The model file '{path}' cannot be used. {reason}</source>
      <translation>Não é possível usar o arquivo de modelo '{path}'. {reason}</translation>
    </message>
    <message>
      <source>It lacks "format": "pepita-model", so it is not a Pepita model.</source>
      <translation>Falta "format": "pepita-model"; por isso não é um modelo do Pepita.</translation>
    </message>
    <message>
      <source>It has version {version}, and this Pepita reads up to version {known}. A newer file needs a newer Pepita.</source>
      <translation>Ele tem a versão {version}, e este Pepita lê até a versão {known}. Um arquivo mais novo exige um Pepita mais novo.</translation>
    </message>
    <message>
      <source>It has more than {most} members.</source>
      <translation>Ele tem mais de {most} membros.</translation>
    </message>
    <message>
      <source>It has both "lambda" and "normal_scores". Keep one.</source>
      <translation>Ele tem "lambda" e "normal_scores". Mantenha só um.</translation>
    </message>
    <message>
      <source>It is not valid JSON at line {line}, column {column}. Check commas, quotes and decimal points.</source>
      <translation>O JSON é inválido na linha {line}, coluna {column}. Verifique vírgulas, aspas e pontos decimais.</translation>
    </message>
    <message>
      <source>It is not JSON text in UTF-8. Save it again in that encoding.</source>
      <translation>Ele não é um texto JSON em UTF-8. Salve-o de novo nessa codificação.</translation>
    </message>
    <message>
      <source>'{name}' is given twice.</source>
      <translation>'{name}' aparece duas vezes.</translation>
    </message>
    <message>
      <source>'{name}' is missing.</source>
      <translation>Falta '{name}'.</translation>
    </message>
    <message>
      <source>It has more than {most} structures.</source>
      <translation>Ele tem mais de {most} estruturas.</translation>
    </message>
    <message>
      <source>The model file has keys that mean nothing to Pepita and were ignored: {names}. Check their spelling.</source>
      <translation>O arquivo de modelo tem chaves que o Pepita não conhece e que foram ignoradas: {names}. Verifique a grafia.</translation>
    </message>
    <message>
      <source>'{name}' cannot be {value}.</source>
      <translation>'{name}' não pode ser {value}.</translation>
    </message>
    <message>
      <source>It has more "scales" than "covariates".</source>
      <translation>Ele tem mais "scales" do que "covariates".</translation>
    </message>
    <message>
      <source>A term needs from 1 to {most} factors.</source>
      <translation>Um termo precisa de 1 a {most} fatores.</translation>
    </message>
    <message>
      <source>A term's 'psill' must be a number, or a symmetric matrix.</source>
      <translation>O 'psill' de um termo deve ser um número ou uma matriz simétrica.</translation>
    </message>
    <message>
      <source>'{name}' is one of Pepita's own kinds. Choose another name.</source>
      <translation>'{name}' é um dos tipos do próprio Pepita. Escolha outro nome.</translation>
    </message>
    <message>
      <source>A kind of term must be a dataclass that inherits from Correlation.</source>
      <translation>Um tipo de termo deve ser uma dataclass que herda de Correlation.</translation>
    </message>
    <message>
      <source>A term of the kind {name} cannot be saved until register_correlation has named it.</source>
      <translation>Um termo do tipo {name} só pode ser salvo depois que register_correlation lhe der um nome.</translation>
    </message>
    <message>
      <source>{factor} in the log of depth</source>
      <translation>{factor} no logaritmo da profundidade</translation>
    </message>
    <message>
      <source>{factor} in depth</source>
      <translation>{factor} em profundidade</translation>
    </message>
    <message>
      <source>{factor} in time</source>
      <translation>{factor} no tempo</translation>
    </message>
    <message>
      <source>The model's ranges are in '{own}', which cannot be converted to the layer's '{unit}'.</source>
      <translation>Os alcances do modelo estão em '{own}', que não pode ser convertido para a unidade da camada, '{unit}'.</translation>
    </message>
    <message>
      <source>The model's ranges were converted from {own} to {unit}.</source>
      <translation>Os alcances do modelo foram convertidos de {own} para {unit}.</translation>
    </message>
    <message>
      <source>The model was fitted to '{own}' and is being used for '{name}'.</source>
      <translation>O modelo foi ajustado a '{own}' e está sendo usado para '{name}'.</translation>
    </message>
    <message>
      <source>The model was fitted to times that were read as plain numbers, and these are dates. Fit it again, or set the order of dates to plain numbers.</source>
      <translation>O modelo foi ajustado a tempos lidos como números simples, e estes são datas. Ajuste-o de novo, ou escolha números simples na ordem das datas.</translation>
    </message>
    <message>
      <source>The model was fitted with distances that go round barriers, and needs them. Give the same shore or barriers, or fit a new model.</source>
      <translation>O modelo foi ajustado com distâncias que contornam barreiras, e precisa delas. Informe a mesma margem ou as mesmas barreiras, ou ajuste um novo modelo.</translation>
    </message>
    <message>
      <source>The model was fitted with other barriers: {own} long in all, and these are {given}.</source>
      <translation>O modelo foi ajustado com outras barreiras: {own} de comprimento ao todo, e estas têm {given}.</translation>
    </message>
    <message>
      <source>Cokriging needs a model of both variables: see fit_coregionalisation.</source>
      <translation>A cokrigagem precisa de um modelo das duas variáveis: veja fit_coregionalisation.</translation>
    </message>
    <message>
      <source>Other variables in the model: {count} ({names}). Given: {given}. Give the model's own, or fit a new one.</source>
      <translation>Outras variáveis no modelo: {count} ({names}). Informadas: {given}. Informe as do próprio modelo, ou ajuste um novo.</translation>
    </message>
    <message>
      <source>The model's other variables are {own}, and {given} are used in their place, in that order.</source>
      <translation>As outras variáveis do modelo são {own}, e {given} são usadas no lugar delas, nessa ordem.</translation>
    </message>
    <message>
      <source>Around barriers, a curve that starts alike and differs by under 7% of the sill stands in for: {families}. That keeps the covariance valid.</source>
      <translation>Com barreiras, uma curva que começa da mesma forma e difere menos de 7% do patamar substitui: {families}. Assim a covariância continua válida.</translation>
    </message>
    <message>
      <source>Covariates that the model does not use: {names}.</source>
      <translation>Covariáveis que o modelo não usa: {names}.</translation>
    </message>
    <message>
      <source>This needs a model with "along" and "of": "{of}", as this algorithm saves it. Leave the model file empty to fit one.</source>
      <translation>É preciso um modelo com "along" e "of": "{of}", como este algoritmo o salva. Deixe em branco o arquivo do modelo para ajustar um.</translation>
    </message>
    <message>
      <source>The model has terms in depth or time, and needs the samples' own.</source>
      <translation>O modelo tem termos em profundidade ou no tempo, e precisa dos das amostras.</translation>
    </message>
    <message>
      <source>Give their fields too.</source>
      <translation>Informe também esses campos.</translation>
    </message>
    <message>
      <source>'Krige in depth' and 'Krige in time' map such models.</source>
      <translation>A 'Krigagem em profundidade' e a 'Krigagem no tempo' mapeiam modelos assim.</translation>
    </message>
    <message>
      <source>The model describes what is left after the covariates {names}.</source>
      <translation>O modelo descreve o que resta após as covariáveis {names}.</translation>
    </message>
    <message>
      <source>Give those covariates.</source>
      <translation>Informe essas covariáveis.</translation>
    </message>
    <message>
      <source>A model that was fitted without them needs none.</source>
      <translation>Um modelo ajustado sem elas não precisa de nenhuma.</translation>
    </message>
    <message>
      <source>The model needs its own covariates, by name: {names}. Missing: {missing}. Not its own: {others}. Give those layers, with those names, or fit a new model.</source>
      <translation>O modelo precisa das suas próprias covariáveis, pelo nome: {names}. Faltam: {missing}. Não são dele: {others}. Informe essas camadas, com esses nomes, ou ajuste um novo modelo.</translation>
    </message>
    <message>
      <source>none</source>
      <translation>nenhuma</translation>
    </message>
    <message>
      <source>one name for each other variable</source>
      <translation>um nome para cada uma das outras variáveis</translation>
    </message>
    <message>
      <source>one for each other variable</source>
      <translation>uma para cada uma das outras variáveis</translation>
    </message>
    <message>
      <source>0 when there is no transform</source>
      <translation>0 quando não há transformação</translation>
    </message>
    <message>
      <source>The model has no variance: its nugget and partial sills are zero.</source>
      <translation>O modelo não tem variância: o efeito pepita e as contribuições são zero.</translation>
    </message>
    <message>
      <source>A model for cokriging cannot have members.</source>
      <translation>Um modelo de cokrigagem não pode ter membros.</translation>
    </message>
    <message>
      <source>The model has an effect of covariates, but none has a weight.</source>
      <translation>O modelo tem um efeito de covariáveis, mas nenhuma delas tem peso.</translation>
    </message>
    <message>
      <source>In a model for cokriging, covariates can only be a linear drift.</source>
      <translation>Em um modelo de cokrigagem, as covariáveis só podem ser uma deriva linear.</translation>
    </message>
    <message>
      <source>nugget {value}</source>
      <translation>efeito pepita {value}</translation>
    </message>
    <message>
      <source>{nugget} ({percent}% shared along lines)</source>
      <translation>{nugget} ({percent}% comum ao longo das linhas)</translation>
    </message>
    <message>
      <source>the covariates' effect</source>
      <translation>o efeito das covariáveis</translation>
    </message>
    <message>
      <source>a level for each stratum</source>
      <translation>um nível para cada estrato</translation>
    </message>
    <message>
      <source>{model}, on {scale}</source>
      <translation>{model}, na {scale}</translation>
    </message>
    <message>
      <source>A term needs at least one factor. Give the nugget as 'nugget'.</source>
      <translation>Um termo precisa de pelo menos um fator. Informe o efeito pepita como 'nugget'.</translation>
    </message>
    <message>
      <source>A model of {count} variables needs {pairs} entries in 'cross', one for each pair.</source>
      <translation>Um modelo de {count} variáveis precisa de {pairs} entradas em 'cross', uma para cada par.</translation>
    </message>
    <message>
      <source>A cokriging model needs 'secondary' and 'cross', each with a nugget and one partial sill for each structure.</source>
      <translation>Um modelo de cokrigagem precisa de 'secondary' e 'cross', cada um com um efeito pepita e uma contribuição por estrutura.</translation>
    </message>
    <message>
      <source>The model was changed after it was fitted, so it is used alone, and no longer as an average of {count} models.</source>
      <translation>O modelo foi alterado depois do ajuste; por isso é usado sozinho, e não mais como média de {count} modelos.</translation>
    </message>
    <message>
      <source>The local variance has a window of "{of}", and "along" has no such axis.</source>
      <translation>A variância local tem uma janela de "{of}", e "along" não tem esse eixo.</translation>
    </message>
    <message>
      <source>A model with further terms cannot have members.</source>
      <translation>Um modelo com outros termos não pode ter membros.</translation>
    </message>
    <message>
      <source>A term is along "{of}", and "along" has no such axis.</source>
      <translation>Um termo está no eixo "{of}", e "along" não tem esse eixo.</translation>
    </message>
    <message>
      <source>A model of {count} variables needs a matrix of that size for each term's sill.</source>
      <translation>Um modelo de {count} variáveis precisa de uma matriz desse tamanho para a contribuição de cada termo.</translation>
    </message>
    <message>
      <source>This needs a model, as from fit_model or read_model, and was given a {kind}.</source>
      <translation>É preciso um modelo, como o de fit_model ou read_model, e foi informado um {kind}.</translation>
    </message>
    <message>
      <source>{first} + {rest}</source>
      <translation>{first} + {rest}</translation>
    </message>
    <message>
      <source>The model's cross sills cannot all hold at once: their matrix is not positive semi-definite. Bring them nearer to zero.</source>
      <translation>Os patamares cruzados do modelo não podem valer todos ao mesmo tempo: sua matriz não é positiva semidefinida. Aproxime-os de zero.</translation>
    </message>
    <message>
      <source>The model was fitted within strata, and none were given. Unless these samples are all of one stratum, give them.</source>
      <translation>O modelo foi ajustado dentro de estratos, e nenhum foi informado. Informe-os, a menos que estas amostras sejam todas de um só estrato.</translation>
    </message>
    <message>
      <source>Strata need a model with a sill.</source>
      <translation>Os estratos exigem um modelo com patamar.</translation>
    </message>
    <message>
      <source>Use another family.</source>
      <translation>Use outra família.</translation>
    </message>
    <message>
      <source>The {family} family takes no kappa.</source>
      <translation>A família {family} não tem kappa.</translation>
    </message>
    <message>
      <source>The {family} family needs a kappa.</source>
      <translation>A família {family} precisa de um kappa.</translation>
    </message>
    <message>
      <source>below {limit}</source>
      <translation>menor que {limit}</translation>
    </message>
    <message>
      <source>The wave family and zonal structures have no valid covariance around barriers or in strata. Use another model.</source>
      <translation>A família wave e as estruturas zonais não têm covariância válida com barreiras nem em estratos. Use outro modelo.</translation>
    </message>
    <message>
      <source>{family} (range {range})</source>
      <translation>{family} (alcance {range})</translation>
    </message>
    <message>
      <source>partial sill {value}</source>
      <translation>contribuição {value}</translation>
    </message>
    <message>
      <source>range {value}</source>
      <translation>alcance {value}</translation>
    </message>
    <message>
      <source>kappa {value}</source>
      <translation>kappa {value}</translation>
    </message>
    <message>
      <source>p {value}</source>
      <translation>p {value}</translation>
    </message>
    <message>
      <source>azimuth {value}°</source>
      <translation>azimute {value}°</translation>
    </message>
    <message>
      <source>ratio {value}</source>
      <translation>razão {value}</translation>
    </message>
    <message>
      <source>{family} ({details})</source>
      <translation>{family} ({details})</translation>
    </message>
    <message>
      <source>{name} {value}</source>
      <translation>{name} {value}</translation>
    </message>
    <message>
      <source>A term of the kind {name} cannot be converted to another unit of length.</source>
      <translation>Um termo do tipo {name} não pode ser convertido para outra unidade de comprimento.</translation>
    </message>
    <message>
      <source>{factor} in space</source>
      <translation>{factor} no espaço</translation>
    </message>
    <message>
      <source>{factor} and range {range} along</source>
      <translation>{factor} e alcance {range} no eixo</translation>
    </message>
    <message>
      <source>same site</source>
      <translation>mesmo local</translation>
    </message>
    <message>
      <source>Every sample lies outside the minimum and maximum, {low} to {high}. Give them in the data's own units.</source>
      <translation>Todas as amostras estão fora do mínimo e do máximo, de {low} a {high}. Informe-os nas unidades dos dados.</translation>
    </message>
    <message>
      <source>Samples outside the minimum and maximum, {low} to {high}: {count} (features {ids}). They are used as they are, but no result passes the bounds. Check the samples and the bounds.</source>
      <translation>Amostras fora do mínimo e do máximo, de {low} a {high}: {count} (feições {ids}). Elas são usadas como estão, mas nenhum resultado passa dos limites. Confira as amostras e os limites.</translation>
    </message>
    <message>
      <source>No result goes below the minimum, {value}.</source>
      <translation>Nenhum resultado fica abaixo do mínimo, {value}.</translation>
    </message>
    <message>
      <source>No result goes above the maximum, {value}.</source>
      <translation>Nenhum resultado fica acima do máximo, {value}.</translation>
    </message>
    <message>
      <source>a whole number</source>
      <translation>um número inteiro</translation>
    </message>
    <message>
      <source>This needs the Python package {name}, which is missing. {remedy}</source>
      <translation>Isto precisa do pacote Python {name}, que não está instalado. {remedy}</translation>
    </message>
    <message>
      <source>This needs {module}, of the Python package {name}, which is installed but does not load ({reason}). {remedy}</source>
      <translation>Isto precisa de {module}, do pacote Python {name}, que está instalado, mas não carrega ({reason}). {remedy}</translation>
    </message>
    <message>
      <source>Update QGIS, whose installer for the Mac brings it.</source>
      <translation>Atualize o QGIS, cujo instalador para Mac o inclui.</translation>
    </message>
    <message>
      <source>Tick python3-{name} in the OSGeo4W Setup, or update QGIS. Then restart QGIS.</source>
      <translation>Marque python3-{name} no OSGeo4W Setup, ou atualize o QGIS. Depois reinicie o QGIS.</translation>
    </message>
    <message>
      <source>Run this, and restart QGIS: {command}</source>
      <translation>Execute isto e reinicie o QGIS: {command}</translation>
    </message>
    <message>
      <source>Install it with the system's package manager, and restart QGIS. On Debian or Ubuntu: sudo apt install python3-{name}</source>
      <translation>Instale-o com o gerenciador de pacotes do sistema e reinicie o QGIS. No Debian ou Ubuntu: sudo apt install python3-{name}</translation>
    </message>
    <message>
      <source>Update QGIS, whose installer for the Mac replaces it.</source>
      <translation>Atualize o QGIS, cujo instalador para Mac o substitui.</translation>
    </message>
    <message>
      <source>If you added numpy or {name} with pip, remove that copy. Otherwise update QGIS, or reinstall python3-{name} in the OSGeo4W Setup. Then restart QGIS.</source>
      <translation>Se você instalou numpy ou {name} com o pip, remova essa cópia. Caso contrário, atualize o QGIS ou reinstale python3-{name} no OSGeo4W Setup. Depois reinicie o QGIS.</translation>
    </message>
    <message>
      <source>If you added numpy or {name} with pip, remove that copy. Otherwise reinstall it, and restart QGIS. On Debian or Ubuntu: sudo apt install --reinstall python3-{name}</source>
      <translation>Se você instalou numpy ou {name} com o pip, remova essa cópia. Caso contrário, reinstale-o e reinicie o QGIS. No Debian ou Ubuntu: sudo apt install --reinstall python3-{name}</translation>
    </message>
    <message>
      <source>In '{field}', a dash was read as zero cases, as in official statistics: {count} (features {ids}).</source>
      <translation>Em '{field}', o traço foi lido como zero casos, como nas estatísticas oficiais: {count} (feições {ids}).</translation>
    </message>
    <message>
      <source>Day, month, year</source>
      <translation>Dia, mês, ano</translation>
    </message>
    <message>
      <source>Month, day, year</source>
      <translation>Mês, dia, ano</translation>
    </message>
    <message>
      <source>Year, month, day</source>
      <translation>Ano, mês, dia</translation>
    </message>
    <message>
      <source>Seasons, as 2010/11</source>
      <translation>Safras, como 2010/11</translation>
    </message>
    <message>
      <source>A spreadsheet's day numbers, as 45381</source>
      <translation>Números de dia de planilha, como 45381</translation>
    </message>
    <message>
      <source>Plain numbers</source>
      <translation>Números simples</translation>
    </message>
    <message>
      <source>the season that starts in {year}</source>
      <translation>a safra que começa em {year}</translation>
    </message>
    <message>
      <source>month {number}</source>
      <translation>o mês {number}</translation>
    </message>
    <message>
      <source>In '{name}', {text} could be {one} or {other}, and no other date settles it. Write dates as 2005-03-31.</source>
      <translation>Em '{name}', {text} pode ser {one} ou {other}, e nenhuma outra data tira a dúvida. Escreva as datas como 2005-03-31.</translation>
    </message>
    <message>
      <source>Or choose the 'Order of day and month', under the advanced parameters.</source>
      <translation>Ou escolha a 'Ordem do dia e do mês', nos parâmetros avançados.</translation>
    </message>
    <message>
      <source>In '{name}', only one cell, {cell}, shows that {text} is {one} and not {other}. If that cell is wrong, correct it.</source>
      <translation>Em '{name}', só uma célula, {cell}, mostra que {text} é {one} e não {other}. Se essa célula estiver errada, corrija-a.</translation>
    </message>
    <message>
      <source>In '{name}', the number in {text} could be a day or a year. Write the year in full.</source>
      <translation>Em '{name}', o número em {text} pode ser um dia ou um ano. Escreva o ano completo.</translation>
    </message>
    <message>
      <source>If the numbers are years, you may choose any 'Order of day and month' instead.</source>
      <translation>Se os números forem anos, basta escolher qualquer 'Ordem do dia e do mês'.</translation>
    </message>
    <message>
      <source>'{name}' was read as plain numbers, but {text} may be the date {date}.</source>
      <translation>'{name}' foi lido como números simples, mas {text} pode ser a data {date}.</translation>
    </message>
    <message>
      <source>Say which under 'Order of day and month', among the advanced parameters.</source>
      <translation>Indique qual é o caso em 'Ordem do dia e do mês', nos parâmetros avançados.</translation>
    </message>
    <message>
      <source>'{name}' holds dates: {text} was read as {date}.</source>
      <translation>'{name}' contém datas: {text} foi lido como {date}.</translation>
    </message>
    <message>
      <source>Times with a time zone were brought to UTC.</source>
      <translation>Os horários com fuso foram convertidos para UTC.</translation>
    </message>
    <message>
      <source>The months in '{name}' have no year, so {last} was put before {first}. If it came after, write each with its year, as in jan/2024.</source>
      <translation>Os meses em '{name}' não têm ano, por isso {last} ficou antes de {first}. Se veio depois, escreva cada mês com o seu ano, como em jan/2024.</translation>
    </message>
    <message>
      <source>The depths in '{name}' are in several units, {units}, and some have none. Give each its unit.</source>
      <translation>As profundidades em '{name}' estão em várias unidades, {units}, e algumas não têm nenhuma. Informe a unidade de cada uma.</translation>
    </message>
    <message>
      <source>The names of these columns hold no depth or date, or one of another kind than the rest: {names}. Name them all alike, as in clay_0-20, clay_20-40, or 2005-03-01.</source>
      <translation>Os nomes destas colunas não têm profundidade nem data, ou têm uma de tipo diferente das demais: {names}. Use nomes do mesmo tipo, como argila_0-20, argila_20-40 ou 2005-03-01.</translation>
    </message>
    <message>
      <source>These columns name the same depth or date: {names}.</source>
      <translation>Estas colunas indicam a mesma profundidade ou data: {names}.</translation>
    </message>
    <message>
      <source>'{name}' looks like row numbers or ids, and not like measurements. Choose another field.</source>
      <translation>'{name}' parece conter números de linha ou identificadores, e não medidas. Escolha outro campo.</translation>
    </message>
    <message>
      <source>Each of these keys has more than one place: {keys}. Give each place a key of its own, or merge the parts of a zone with Dissolve.</source>
      <translation>Cada uma destas chaves tem mais de um local: {keys}. Dê a cada local a sua própria chave, ou una as partes de uma zona com Dissolver.</translation>
    </message>
    <message>
      <source>No column of the table clearly has the same keys as a field of the places. Choose the key column and the key field. The table has: {columns}. The places have: {fields}.</source>
      <translation>Nenhuma coluna da tabela tem claramente as mesmas chaves que um campo dos locais. Escolha a coluna-chave e o campo-chave. A tabela tem: {columns}. Os locais têm: {fields}.</translation>
    </message>
    <message>
      <source>'{column}' with '{field}'</source>
      <translation>'{column}' com '{field}'</translation>
    </message>
    <message>
      <source>The table can be matched to the places in more than one way: {pairs}. Choose the key column and the key field.</source>
      <translation>A tabela pode ser ligada aos locais de mais de um modo: {pairs}. Escolha a coluna-chave e o campo-chave.</translation>
    </message>
    <message>
      <source>Results of '{name}' with a flag, such as {examples}, count as measured.</source>
      <translation>Os resultados de '{name}' com qualificador, como {examples}, contam como medidos.</translation>
    </message>
    <message>
      <source>'{name}' mixes decimal points ({point}) and decimal commas ({comma}). Both were read; check that they are right.</source>
      <translation>'{name}' mistura pontos decimais ({point}) e vírgulas decimais ({comma}). Ambos foram lidos; confira se estão certos.</translation>
    </message>
    <message>
      <source>'{name}' was read with decimal commas.</source>
      <translation>'{name}' foi lido com vírgulas decimais.</translation>
    </message>
    <message>
      <source>In '{name}', {text} was read as {value}, because the column also holds {other}. If that is wrong, write the whole column with one decimal mark.</source>
      <translation>Em '{name}', {text} foi lido como {value}, porque a coluna também tem {other}. Se estiver errado, escreva a coluna toda com um só separador decimal.</translation>
    </message>
    <message>
      <source>In '{name}', {text} could mean {small} or {large}, because the column also holds {other}. Write the whole column with one decimal mark, or read the file with 'Import a table' and choose its decimal mark.</source>
      <translation>Em '{name}', {text} pode significar {small} ou {large}, porque a coluna também tem {other}. Escreva a coluna toda com um só separador decimal, ou leia o arquivo com 'Importar tabela' e escolha o separador decimal.</translation>
    </message>
    <message>
      <source>In '{name}', {text} could mean {small} or {large}, and the other values do not settle it. Write the numbers with decimal points and no thousands separators, or read the file with 'Import a table' and choose its decimal mark.</source>
      <translation>Em '{name}', {text} pode significar {small} ou {large}, e os outros valores não resolvem a dúvida. Escreva os números com ponto decimal e sem separador de milhares, ou leia o arquivo com 'Importar tabela' e escolha o separador decimal.</translation>
    </message>
    <message>
      <source>'{name}' holds text that is not a number: {texts}. Separate the numbers with semicolons and leave out units and thousands separators, as in 0; 22.5; 45.</source>
      <translation>'{name}' tem texto que não é número: {texts}. Separe os números com ponto e vírgula, sem unidades nem separador de milhares, como em 0; 22,5; 45.</translation>
    </message>
    <message>
      <source>In '{name}', {text} could mean {small} or {large}. Type the one that you mean.</source>
      <translation>Em '{name}', {text} pode significar {small} ou {large}. Digite o valor que você quer.</translation>
    </message>
    <message>
      <source>In '{name}', {text} could be one number or two. Leave out thousands separators, and part numbers with semicolons.</source>
      <translation>Em '{name}', {text} pode ser um número ou dois. Não use separador de milhares, e separe os números com ponto e vírgula.</translation>
    </message>
    <message>
      <source>In '{name}', {text} could mean {small} or {large}. Type {large} for the larger, or {longer} for the smaller.</source>
      <translation>Em '{name}', {text} pode significar {small} ou {large}. Digite {large} para o maior, ou {longer} para o menor.</translation>
    </message>
    <message>
      <source>In '{name}', {text} was read as {small}, and not as {large}. If you meant {large}, type it without the point.</source>
      <translation>Em '{name}', {text} foi lido como {small}, e não como {large}. Se você quis dizer {large}, digite sem o ponto.</translation>
    </message>
    <message>
      <source>In '{name}', {left},{right} could be one number or two. Type {left}.{right} for one, or {left}; {right} for two.</source>
      <translation>Em '{name}', {left},{right} pode ser um número ou dois. Digite {left}.{right} para um, ou {left}; {right} para dois.</translation>
    </message>
    <message>
      <source>The field '{name}' was added. It joins {parts}: choose it as the time.</source>
      <translation>O campo '{name}' foi acrescentado. Ele junta {parts}: escolha-o como o tempo.</translation>
    </message>
    <message>
      <source>Rows in which {parts} make no date: {count} (rows: {rows}).</source>
      <translation>Linhas em que {parts} não formam uma data: {count} (linhas: {rows}).</translation>
    </message>
    <message>
      <source>The field '{name}' holds no times. Use numbers, or text such as 2025-03-05 08:04:24.</source>
      <translation>O campo '{name}' não contém horários. Use números, ou textos como 05/03/2025 08:04:24.</translation>
    </message>
    <message>
      <source>The numbers of '{name}' were read without their unit, {unit}.</source>
      <translation>Os números de '{name}' foram lidos sem a unidade, {unit}.</translation>
    </message>
    <message>
      <source>days</source>
      <translation>dias</translation>
    </message>
    <message>
      <source>{value}{unit}</source>
      <translation>{value}{unit}</translation>
    </message>
    <message>
      <source>{value} {unit}</source>
      <translation>{value} {unit}</translation>
    </message>
    <message>
      <source>The errors of passes cannot be modelled in depth or in time. They are told from the ground by comparing the neighbouring passes of one survey, and the passes of other depths or dates lie across those. Map each depth or date alone.</source>
      <translation>Os erros das passadas não podem ser modelados em profundidade nem no tempo. Eles se distinguem do terreno pela comparação das passadas vizinhas de um levantamento, e as passadas de outras profundidades ou datas se sobrepõem a elas. Mapeie cada profundidade ou data separadamente.</translation>
    </message>
    <message>
      <source>Cokriging cannot model the errors of passes. They are a share of the nugget, which cokriging shares among the variables. Give the other variables as covariates.</source>
      <translation>A cokrigagem não modela os erros das passadas. Eles são uma parte do efeito pepita, que a cokrigagem reparte entre as variáveis. Informe as outras variáveis como covariáveis.</translation>
    </message>
    <message>
      <source>A plan cannot use a model with covariates. The best places would then depend on the covariates' values, and a plan spreads samples over the ground. Fit a model without them.</source>
      <translation>Um plano não aceita um modelo com covariáveis. Os melhores locais dependeriam dos valores delas, e um plano distribui as amostras pelo terreno. Ajuste um modelo sem elas.</translation>
    </message>
    <message>
      <source>A plan cannot use samples or a model in depth or time. It chooses places, and the variance would also depend on which depths or dates are then sampled there. Plan with the samples of one depth or date.</source>
      <translation>Um plano não aceita amostras nem modelos em profundidade ou no tempo. Ele escolhe locais, e a variância dependeria também das profundidades ou datas amostradas em cada um. Planeje com as amostras de uma só profundidade ou data.</translation>
    </message>
    <message>
      <source>A variogram in the plane would pair samples of different depths or dates as if they were of one. Take the samples of one depth or date.</source>
      <translation>Um semivariograma no plano formaria pares de profundidades ou datas diferentes como se fossem da mesma. Use as amostras de uma só profundidade ou data.</translation>
    </message>
    <message>
      <source>A model in depth or time, or with further terms, has more parameters than one variogram can tell apart. So it is fitted by REML, with one structure in space, and any anisotropy must be given, as an azimuth and a ratio.</source>
      <translation>Um modelo em profundidade ou no tempo, ou com outros termos, tem mais parâmetros do que um semivariograma consegue distinguir. Por isso é ajustado por REML, com uma estrutura no espaço, e a anisotropia, se houver, deve ser informada por um azimute e uma razão.</translation>
    </message>
    <message>
      <source>Indicators cannot use known errors, which are variances of the values and not of their zeros and ones. Leave them out, or map the probability of exceeding with Krige.</source>
      <translation>A krigagem indicativa não aceita erros conhecidos, que são variâncias dos valores, e não dos seus zeros e uns. Retire-os, ou mapeie a probabilidade de superar com a Krigagem.</translation>
    </message>
    <message>
      <source>Give a second variable or a threshold, not both. An indicator's correlation with another variable changes with every threshold. Give that variable as a covariate.</source>
      <translation>Informe uma segunda variável ou um valor de corte, não os dois. A correlação de um indicador com outra variável muda a cada valor de corte. Informe essa variável como covariável.</translation>
    </message>
    <message>
      <source>'{name}' was given, but the samples have none. Give the samples' own too, or leave it empty.</source>
      <translation>'{name}' foi informado, mas as amostras não têm esse eixo. Informe também o das amostras, ou deixe em branco.</translation>
    </message>
    <message>
      <source>That would be {count} bands, and the limit is {most}. List fewer in '{name}'. The gaps in the table are filled whatever the bands are.</source>
      <translation>Seriam {count} bandas, e o limite é {most}. Liste menos em '{name}'. As falhas da tabela são preenchidas quaisquer que sejam as bandas.</translation>
    </message>
    <message>
      <source>'{name}' cannot be read: {texts}. Separate the items with semicolons, as in: {examples}.</source>
      <translation>Não foi possível ler '{name}': {texts}. Separe os itens com ponto e vírgula, como em: {examples}.</translation>
    </message>
    <message>
      <source>Results beyond the sampled depths or times, which run from {first} to {last}: {names}. They are extrapolated, and may be far off.</source>
      <translation>Resultados além das profundidades ou dos tempos amostrados, que vão de {first} a {last}: {names}. Eles são extrapolados, e podem errar muito.</translation>
    </message>
    <message>
      <source>Prepare the second set of samples with crs=samples.frame.</source>
      <translation>Prepare o segundo conjunto de amostras com crs=samples.frame.</translation>
    </message>
    <message>
      <source>Both sets of samples need their depths or times, or else neither.</source>
      <translation>Os dois conjuntos de amostras precisam ter profundidades ou tempos, ou então nenhum deles.</translation>
    </message>
    <message>
      <source>Barriers need samples at two places at least.</source>
      <translation>As barreiras precisam de amostras em pelo menos dois locais.</translation>
    </message>
    <message>
      <source>No sample lies on open ground. Paths keep inside the polygons of 'within', and outside those of 'barriers'. Check which is which, and the layers' CRS.</source>
      <translation>Nenhuma amostra está em área livre. Os caminhos ficam dentro dos polígonos de 'within' (Caminhos ficam dentro de) e fora dos de 'barriers' (Barreiras). Confira qual é qual, e o SRC das camadas.</translation>
    </message>
    <message>
      <source>Samples on or just past a shore or a barrier, and moved to the nearest open ground, by up to {distance}: {count} (features {ids}).</source>
      <translation>Amostras sobre uma margem ou barreira, ou pouco além dela, movidas para a área livre mais próxima, em até {distance}: {count} (feições {ids}).</translation>
    </message>
    <message>
      <source>Samples left out for lying more than {distance} from open ground: {count} (features {ids}).</source>
      <translation>Amostras deixadas de fora por estarem a mais de {distance} da área livre: {count} (feições {ids}).</translation>
    </message>
    <message>
      <source>Distances go round the barriers, on a mesh of {step}.</source>
      <translation>As distâncias contornam as barreiras, em uma malha de {step}.</translation>
    </message>
    <message>
      <source>Nothing stands in the way on a mesh of {step}, so distances are straight.</source>
      <translation>Nada fica no caminho em uma malha de {step}, então as distâncias são em linha reta.</translation>
    </message>
    <message>
      <source>The samples lie in {count} parts that no path joins. Those share only the mean.</source>
      <translation>As amostras estão em {count} partes que nenhum caminho liga. Elas têm em comum apenas a média.</translation>
    </message>
    <message>
      <source>A channel near x = {x}, y = {y} is too narrow for the mesh of {step}, and counts as closed. If it matters, draw it wider, or map a smaller area.</source>
      <translation>Um canal perto de x = {x}, y = {y} é estreito demais para a malha de {step}, e conta como fechado. Se ele importa, desenhe-o mais largo, ou mapeie uma área menor.</translation>
    </message>
    <message>
      <source>A covariate's scale needs rising values, and a score for each.</source>
      <translation>A escala de uma covariável precisa de valores crescentes, e de um escore para cada um.</translation>
    </message>
    <message>
      <source>A covariate's scale with a doubt needs at least four values.</source>
      <translation>A escala de uma covariável com "doubt" precisa de pelo menos quatro valores.</translation>
    </message>
    <message>
      <source>There are {count} covariates, counting every band, and the limit is {most}.</source>
      <translation>Há {count} covariáveis, contando todas as bandas, e o limite é {most}.</translation>
    </message>
    <message>
      <source>A model with an ellipsoid ('range_along') is for depths that are points, and not for layers. Use points, or give the term an 'along' in its place.</source>
      <translation>Um modelo com elipsoide ('range_along') serve para profundidades pontuais, e não para camadas. Use pontos, ou dê ao termo um 'along' em seu lugar.</translation>
    </message>
    <message>
      <source>The model counts depths down from the surface, so {depth} is out of its reach.</source>
      <translation>O modelo conta as profundidades da superfície para baixo, portanto {depth} fica fora dele.</translation>
    </message>
    <message>
      <source>x, y, values, covariates and ids must be equally long, not {lengths}.</source>
      <translation>x, y, values, covariates e ids devem ter o mesmo comprimento, e não {lengths}.</translation>
    </message>
    <message>
      <source>Samples must be numbers ({reason}).</source>
      <translation>As amostras devem ser números ({reason}).</translation>
    </message>
    <message>
      <source>A place at 0; 0, far from all the others, counts as no location.</source>
      <translation>Um local em 0; 0, longe de todos os outros, conta como falta de localização.</translation>
    </message>
    <message>
      <source>There are {count} covariates, and {names} names.</source>
      <translation>Há {count} covariáveis, e {names} nomes.</translation>
    </message>
    <message>
      <source>An error variance cannot be negative (features {ids}).</source>
      <translation>A variância do erro não pode ser negativa (feições {ids}).</translation>
    </message>
    <message>
      <source>no value in '{name}'</source>
      <translation>falta de valor em '{name}'</translation>
    </message>
    <message>
      <source>no depth or time</source>
      <translation>falta de profundidade ou tempo</translation>
    </message>
    <message>
      <source>no value in a covariate: {names}</source>
      <translation>falta de valor em uma covariável: {names}</translation>
    </message>
    <message>
      <source>no error variance</source>
      <translation>falta de variância do erro</translation>
    </message>
    <message>
      <source>{count} of {total} samples left out for having {reason} (features {ids}).</source>
      <translation>{count} de {total} amostras fora da análise por {reason} (feições {ids}).</translation>
    </message>
    <message>
      <source>There is no usable sample. {reason} Check the field, and that any covariate covers the samples.</source>
      <translation>Não há amostra utilizável. {reason} Verifique o campo, e se as covariáveis cobrem as amostras.</translation>
    </message>
    <message>
      <source>The input is empty.</source>
      <translation>A entrada está vazia.</translation>
    </message>
    <message>
      <source>There is no usable sample: the covariate '{name}' has no value at any of them. Check that it covers the samples, and its CRS.</source>
      <translation>Não há amostra utilizável: a covariável '{name}' não tem valor em nenhuma delas. Confira se ela cobre as amostras, e o seu SRC.</translation>
    </message>
    <message>
      <source>{value} is too large to compute with, and is probably a no-data code (features {ids}). Filter those out or set them to NULL.</source>
      <translation>{value} é grande demais para os cálculos e provavelmente é um código de dado ausente (feições {ids}). Filtre-as ou troque o valor por NULL.</translation>
    </message>
    <message>
      <source>'{name}' holds whole layers, so leave the field of the bottoms empty.</source>
      <translation>'{name}' contém camadas inteiras, portanto deixe em branco o campo da base.</translation>
    </message>
    <message>
      <source>Layers whose bottom is above their top: {count}, such as {top} to {bottom} (features {ids}). Depths count down from the surface. Correct them, or swap the two fields.</source>
      <translation>Camadas com a base acima do topo: {count}, como {top} a {bottom} (feições {ids}). As profundidades são contadas da superfície para baixo. Corrija-as, ou troque os dois campos.</translation>
    </message>
    <message>
      <source>'{name}' is in {unit}, but the samples' depths, such as {example}, have no unit.</source>
      <translation>'{name}' está em {unit}, mas as profundidades das amostras, como {example}, não têm unidade.</translation>
    </message>
    <message>
      <source>{text} Type the depths as the samples have them, with no unit.</source>
      <translation>{text} Digite as profundidades como estão nas amostras, sem unidade.</translation>
    </message>
    <message>
      <source>{text} They were taken to be in {unit} too. If they are not, type the depths as the samples have them, with no unit.</source>
      <translation>{text} Supôs-se que também estão em {unit}. Se não estiverem, digite as profundidades como estão nas amostras, sem unidade.</translation>
    </message>
    <message>
      <source>Cells of '{name}' that cannot be read: {count}, such as {texts} (features {ids}). Write them all alike, as in: {examples}.</source>
      <translation>Células de '{name}' que não podem ser lidas: {count}, como {texts} (feições {ids}). Escreva todas do mesmo modo, como em: {examples}.</translation>
    </message>
    <message>
      <source>The bottoms of layers need their tops. Give the depths too.</source>
      <translation>As bases das camadas precisam dos topos. Informe também as profundidades.</translation>
    </message>
    <message>
      <source>Each value needs one depth or time: there are {lengths}.</source>
      <translation>Cada valor precisa de uma profundidade ou de um tempo: há {lengths}.</translation>
    </message>
    <message>
      <source>Leave them out</source>
      <translation>Deixar de fora</translation>
    </message>
    <message>
      <source>Take half the limit</source>
      <translation>Metade do limite</translation>
    </message>
    <message>
      <source>Use them as censored values</source>
      <translation>Usá-los como valores censurados</translation>
    </message>
    <message>
      <source>A result cannot be both below and above its limit.</source>
      <translation>Um resultado não pode estar ao mesmo tempo abaixo e acima do seu limite.</translation>
    </message>
    <message>
      <source>The marks of results beyond a limit must be True or False for each row.</source>
      <translation>As marcas dos resultados além de um limite devem ser True ou False para cada linha.</translation>
    </message>
    <message>
      <source>Every result of '{field}' is below its detection limit, so there is nothing to map.</source>
      <translation>Todos os resultados de '{field}' estão abaixo do limite de detecção, e não há o que mapear.</translation>
    </message>
    <message>
      <source>Every result of '{field}' is only a limit, so there is nothing to map.</source>
      <translation>Todos os resultados de '{field}' são apenas limites, e não há o que mapear.</translation>
    </message>
    <message>
      <source>Results of '{field}' below a detection limit: {count} of {total} (features {ids}).</source>
      <translation>Resultados de '{field}' abaixo do limite de detecção: {count} de {total} (feições {ids}).</translation>
    </message>
    <message>
      <source>{text} They were left out, which makes the map too high.</source>
      <translation>{text} Eles ficaram de fora, e por isso o mapa sai alto demais.</translation>
    </message>
    <message>
      <source>To use them, set 'Below a detection limit' (BELOW_LIMIT) to censored values.</source>
      <translation>Para usá-los, escolha valores censurados em 'Abaixo do limite de detecção' (BELOW_LIMIT).</translation>
    </message>
    <message>
      <source>{text} Each was taken as half its limit. With so many, the low part of the map rests on that guess.</source>
      <translation>{text} Cada um valeu metade do seu limite. Sendo tantos, a parte baixa do mapa depende dessa suposição.</translation>
    </message>
    <message>
      <source>Set 'Below a detection limit' (BELOW_LIMIT) to censored values.</source>
      <translation>Escolha valores censurados em 'Abaixo do limite de detecção' (BELOW_LIMIT).</translation>
    </message>
    <message>
      <source>{text} Each was taken as half its limit.</source>
      <translation>{text} Cada um valeu metade do seu limite.</translation>
    </message>
    <message>
      <source>{text} They were used as censored values. So few were measured that the map is a sketch.</source>
      <translation>{text} Eles entraram como valores censurados. Tão poucos foram medidos que o mapa é um esboço.</translation>
    </message>
    <message>
      <source>Compare it with indicator kriging.</source>
      <translation>Compare-o com a krigagem indicativa.</translation>
    </message>
    <message>
      <source>{text} They were used as censored values.</source>
      <translation>{text} Eles entraram como valores censurados.</translation>
    </message>
    <message>
      <source>Results of '{field}' above a limit: {count} of {total} (features {ids}).</source>
      <translation>Resultados de '{field}' acima de um limite: {count} de {total} (feições {ids}).</translation>
    </message>
    <message>
      <source>{text} They were left out, which makes the map too low.</source>
      <translation>{text} Eles ficaram de fora, e por isso o mapa sai baixo demais.</translation>
    </message>
    <message>
      <source>In '{name}', {text} looks like a no-data code, and counts as blank: {count} (features {ids}).</source>
      <translation>Em '{name}', {text} parece um código de dado ausente, e conta como em branco: {count} (feições {ids}).</translation>
    </message>
    <message>
      <source>In '{name}', {text} is very far from all the other times (features {ids}). It was used. If it is a slip, correct it.</source>
      <translation>Em '{name}', {text} está muito longe de todos os outros tempos (feições {ids}). O valor foi usado. Se for um engano, corrija-o.</translation>
    </message>
    <message>
      <source>The depths in '{name}' were used as points: {depths}. If they are the layers {layers}, write them so.</source>
      <translation>As profundidades em '{name}' foram usadas como pontos: {depths}. Se forem as camadas {layers}, escreva-as assim.</translation>
    </message>
    <message>
      <source>{sign}{value}</source>
      <translation>{sign}{value}</translation>
    </message>
    <message>
      <source>'{name}' has fewer than {count} samples</source>
      <translation>'{name}' tem menos de {count} amostras</translation>
    </message>
    <message>
      <source>'{name}' is constant</source>
      <translation>'{name}' é constante</translation>
    </message>
    <message>
      <source>'{name}' repeats '{other}'</source>
      <translation>'{name}' repete '{other}'</translation>
    </message>
    <message>
      <source>Average them</source>
      <translation>Usar a média</translation>
    </message>
    <message>
      <source>Keep them as repeated measurements</source>
      <translation>Manter como medições repetidas</translation>
    </message>
    <message>
      <source>Stop with an error</source>
      <translation>Parar com um erro</translation>
    </message>
    <message>
      <source>All the usable samples are at one place, so nothing can be said about space. Check the coordinates, and any selection or filter on the layer.</source>
      <translation>Todas as amostras válidas estão no mesmo local, o que impede a análise espacial. Verifique as coordenadas e qualquer seleção ou filtro da camada.</translation>
    </message>
    <message>
      <source>A few samples lie absurdly far from all the others. Zoom to the layer and correct or remove the points with wrong coordinates.</source>
      <translation>Algumas amostras estão absurdamente longe de todas as outras. Aproxime para a camada e corrija ou remova os pontos com coordenadas erradas.</translation>
    </message>
    <message>
      <source>{facts} Remove them, or choose to average or keep them.</source>
      <translation>{facts} Remova-as, ou escolha usar a média ou mantê-las.</translation>
    </message>
    <message>
      <source>{facts} They were kept as repeated measurements.</source>
      <translation>{facts} Elas foram mantidas como medições repetidas.</translation>
    </message>
    <message>
      <source>{facts} They were averaged, which leaves {left} samples.</source>
      <translation>{facts} Foi usada a média delas, e restam {left} amostras.</translation>
    </message>
    <message>
      <source>{count} samples share their place with another (features {ids}).</source>
      <translation>{count} amostras estão no mesmo local que outra (feições {ids}).</translation>
    </message>
    <message>
      <source>{facts} They also share their depth or time.</source>
      <translation>{facts} Elas também têm a mesma profundidade ou o mesmo tempo.</translation>
    </message>
    <message>
      <source>{facts} If they are different depths or dates, use 'Krige in depth' or 'Krige in time'.</source>
      <translation>{facts} Se forem profundidades ou datas diferentes, use 'Krigagem em profundidade' ou 'Krigagem no tempo'.</translation>
    </message>
    <message>
      <source>Samples of '{name}': {count}, at {places} places, from {first} to {last}.</source>
      <translation>Amostras de '{name}': {count}, em {places} locais, de {first} a {last}.</translation>
    </message>
    <message>
      <source>Rows without a value, which are gaps: {count}.</source>
      <translation>Linhas sem valor, que são falhas: {count}.</translation>
    </message>
    <message>
      <source>Every sample is at {level}, so nothing can be said about other depths or times. Use Krige for one map, or check the field and any filter on the layer.</source>
      <translation>Todas as amostras estão em {level}, portanto nada se pode dizer de outras profundidades ou tempos. Use Krigagem para um só mapa, ou confira o campo e os filtros da camada.</translation>
    </message>
    <message>
      <source>The samples are at only two places, and a map needs at least three. Check the coordinates, and any selection or filter on the layer.</source>
      <translation>As amostras estão em apenas dois locais, e um mapa precisa de pelo menos três. Confira as coordenadas, e a seleção ou o filtro da camada.</translation>
    </message>
    <message>
      <source>Most places have only one row. If a profile or a station has slightly different coordinates in each row, give its rows the same ones: its gaps are then filled far better.</source>
      <translation>A maioria dos locais tem uma só linha. Se um perfil ou uma estação tem coordenadas um pouco diferentes em cada linha, dê as mesmas a todas: as suas falhas serão muito mais bem preenchidas.</translation>
    </message>
    <message>
      <source>x, y, the cases and the populations must be equally long.</source>
      <translation>x, y, os casos e as populações devem ter o mesmo comprimento.</translation>
    </message>
    <message>
      <source>No district has a population above zero. Check the population field.</source>
      <translation>Nenhuma área tem população acima de zero. Confira o campo da população.</translation>
    </message>
    <message>
      <source>No district with a population has any cases, so there is no risk to map.</source>
      <translation>Nenhuma área com população tem casos; portanto, não há risco a mapear.</translation>
    </message>
    <message>
      <source>The overall rate is {rate} per {per}.</source>
      <translation>A taxa geral é de {rate} por {per}.</translation>
    </message>
    <message>
      <source>Cases and populations cannot be negative (features {ids}). Set any no-data code to NULL.</source>
      <translation>Casos e populações não podem ser negativos (feições {ids}). Troque qualquer código de dado ausente por NULL.</translation>
    </message>
    <message>
      <source>People come in whole numbers, but a population is {value}. If that means {whole}, import the table again with the comma as its decimal mark. If the field is in thousands, multiply it by 1000.</source>
      <translation>Pessoas se contam em números inteiros, mas uma população é {value}. Se isso significa {whole}, importe a tabela de novo com a vírgula como separador decimal. Se o campo está em milhares, multiplique-o por 1000.</translation>
    </message>
    <message>
      <source>Districts left out for having no population</source>
      <translation>Áreas excluídas por não terem população</translation>
    </message>
    <message>
      <source>Districts with more cases than people</source>
      <translation>Áreas com mais casos do que habitantes</translation>
    </message>
    <message>
      <source>Districts whose cases are no whole number, and may be a rate</source>
      <translation>Áreas cujos casos não são um número inteiro, e podem ser uma taxa</translation>
    </message>
    <message>
      <source>{text}: {count} (features {ids}).</source>
      <translation>{text}: {count} (feições {ids}).</translation>
    </message>
    <message>
      <source>The samples lie on one line, so they have no hull. Turn that option off.</source>
      <translation>As amostras estão sobre uma linha; por isso não têm envoltória convexa. Desligue essa opção.</translation>
    </message>
    <message>
      <source>Every sample has the value {value}, so there is no variation to model. Check that the right field was chosen.</source>
      <translation>Todas as amostras têm o valor {value}; por isso não há variação para modelar. Verifique se o campo certo foi escolhido.</translation>
    </message>
    <message>
      <source>{codes} looks like a no-data code, but was used as a real value in {count} of the samples (features {ids}). If it is one, filter those out or set them to NULL.</source>
      <translation>{codes} parece um código de dado ausente, mas foi usado como valor real em {count} das amostras (feições {ids}). Se for um código, filtre-as ou troque o valor por NULL.</translation>
    </message>
    <message>
      <source>The covariate '{name}' has only these whole values at the samples: {codes}. If they are codes of classes, give it under Class covariates (CLASS_COVARIATES): here it is used as a quantity.</source>
      <translation>A covariável '{name}' só tem estes valores inteiros nas amostras: {codes}. Se forem códigos de classes, informe-a em Covariáveis de classes (CLASS_COVARIATES): aqui ela é usada como quantidade.</translation>
    </message>
    <message>
      <source>The values look like angles that wrap at {turn}. Kriging would put south between two directions near north. Krige their sine and their cosine, and join the two maps with atan2 in the raster calculator.</source>
      <translation>Os valores parecem ângulos que dão a volta em {turn}. A krigagem poria o sul entre duas direções próximas do norte. Faça a krigagem do seno e do cosseno, e junte os dois mapas com atan2 na calculadora raster.</translation>
    </message>
    <message>
      <source>{percent}% of the values are zero, and kriging them smears the rest.</source>
      <translation>{percent}% dos valores são zero, e a krigagem deles espalha os demais.</translation>
    </message>
    <message>
      <source>To map presence, use indicator kriging with a threshold of 0.</source>
      <translation>Para mapear a presença, use a krigagem indicativa com valor de corte 0.</translation>
    </message>
    <message>
      <source>Samples very far from all the others: {count} (features {ids}). They stretch the map and the lags. Look for coordinates that are zero, swapped, or lack a sign or a digit.</source>
      <translation>Amostras muito distantes de todas as outras: {count} (feições {ids}). Elas esticam o mapa e as classes de distância. Procure coordenadas zeradas, trocadas, ou sem um sinal ou um dígito.</translation>
    </message>
    <message>
      <source>No stratum has samples at two places, so nothing can be said of the variation within them. Join the strata into fewer, by a field of names.</source>
      <translation>Nenhum estrato tem amostras em dois locais, e nada se pode dizer da variação dentro deles. Junte os estratos em um número menor, por um campo de nomes.</translation>
    </message>
    <message>
      <source>The strata overlap, by {percent}% of their area. There, the first in the layer counts.</source>
      <translation>Os estratos se sobrepõem, em {percent}% da sua área. Ali, vale o primeiro da camada.</translation>
    </message>
    <message>
      <source>No sample lies in any stratum. Check the strata's layer, and its CRS.</source>
      <translation>Nenhuma amostra está em um estrato. Confira a camada dos estratos e o seu SRC.</translation>
    </message>
    <message>
      <source>Strata with samples: {count}. Each has its own level, and all share one variogram.</source>
      <translation>Estratos com amostras: {count}. Cada um tem o seu próprio nível, e todos compartilham um semivariograma.</translation>
    </message>
    <message>
      <source>Strata with no sample: {names}. Their map is only the mean of the others, with a large variance. Sample them.</source>
      <translation>Estratos sem amostra: {names}. O mapa deles é apenas a média dos outros, com variância grande. Amostre-os.</translation>
    </message>
    <message>
      <source>Or leave them out of the mask.</source>
      <translation>Ou tire-os da máscara.</translation>
    </message>
    <message>
      <source>Samples outside every stratum: {count} (features {ids}). The ground there counts as one more stratum.</source>
      <translation>Amostras fora de todos os estratos: {count} (feições {ids}). A área ali conta como mais um estrato.</translation>
    </message>
    <message>
      <source>A log or Box-Cox transform needs values above zero, and {count} of {total} are zero or negative (features {ids}). Choose the automatic transform, which copes with zeros, or none.</source>
      <translation>A transformação logarítmica ou Box-Cox exige valores acima de zero, e {count} de {total} são zero ou negativos (feições {ids}). Escolha a transformação automática, que aceita zeros, ou nenhuma.</translation>
    </message>
    <message>
      <source>Constant</source>
      <translation>Sem tendência</translation>
    </message>
    <message>
      <source>Linear</source>
      <translation>Linear</translation>
    </message>
    <message>
      <source>Quadratic</source>
      <translation>Quadrática</translation>
    </message>
    <message>
      <source>The trend has {terms} terms, too many for {count} samples. Use a simpler trend or fewer covariates.</source>
      <translation>A tendência tem {terms} termos, demais para {count} amostras. Use uma tendência mais simples ou menos covariáveis.</translation>
    </message>
    <message>
      <source>At the samples, the covariate '{name}' is constant or repeats other terms of the trend. Leave it out.</source>
      <translation>Nas amostras, a covariável '{name}' é constante ou repete outros termos da tendência. Retire-a.</translation>
    </message>
    <message>
      <source>The samples lie on one line or curve, which cannot determine this trend. Use a simpler trend.</source>
      <translation>As amostras estão sobre uma linha ou curva, que não determina esta tendência. Use uma tendência mais simples.</translation>
    </message>
    <message>
      <source>A model without a sill has no level of its own, so it can only be simulated conditionally. Give samples, or use another family.</source>
      <translation>Um modelo sem patamar não tem nível próprio; por isso só pode ser simulado de forma condicional. Informe amostras, ou use outra família.</translation>
    </message>
    <message>
      <source>The simulated values pass the end of the model's transform. Check the mean, which is on the transformed scale, or give samples.</source>
      <translation>Os valores simulados ultrapassam o domínio da transformação do modelo. Verifique a média, que está na escala transformada, ou informe amostras.</translation>
    </message>
    <message>
      <source>Without samples, a model in depth or time needs to be told where: give {names}.</source>
      <translation>Sem amostras, é preciso dizer onde simular um modelo em profundidade ou no tempo: informe {names}.</translation>
    </message>
    <message>
      <source>A simulation takes from 1 to {most} cells and samples, and this one has {count}. Change the cell size, the extent or the mask.</source>
      <translation>Uma simulação aceita de 1 a {most} células e amostras, e esta tem {count}. Mude o tamanho da célula, a extensão ou a máscara.</translation>
    </message>
    <message>
      <source>Or ask for fewer depths or times.</source>
      <translation>Ou peça menos profundidades ou tempos.</translation>
    </message>
    <message>
      <source>{names}, with the numbers for {first}: {text}</source>
      <translation>{names} (os valores citados são os de {first}): {text}</translation>
    </message>
    <message>
      <source>{variable} ({groups})</source>
      <translation>{variable} ({groups})</translation>
    </message>
    <message>
      <source>{variable}, {group}</source>
      <translation>{variable}, {group}</translation>
    </message>
    <message>
      <source>no group</source>
      <translation>sem grupo</translation>
    </message>
    <message>
      <source>Part of the table is empty. {reason}</source>
      <translation>Parte da tabela ficou vazia. {reason}</translation>
    </message>
    <message>
      <source>The group field has {count} different values in {total} rows. Choose a field that many samples share, such as a date, a depth or a farm.</source>
      <translation>O campo de grupo tem {count} valores diferentes em {total} linhas. Escolha um campo comum a muitas amostras, como uma data, uma profundidade ou uma fazenda.</translation>
    </message>
    <message>
      <source>Samples with no group, which form a group of their own: {count}.</source>
      <translation>Amostras sem grupo, analisadas à parte: {count}.</translation>
    </message>
    <message>
      <source>Some groups differ only in capitals or spaces, and were kept apart: {names}.</source>
      <translation>Alguns grupos diferem só em maiúsculas ou espaços, e foram mantidos separados: {names}.</translation>
    </message>
    <message>
      <source>x, y, the variables and the groups must be equally long, not {lengths}.</source>
      <translation>x, y, as variáveis e os grupos devem ter o mesmo comprimento, e não {lengths}.</translation>
    </message>
    <message>
      <source>A table of normal scores needs as many values as scores, with scores that rise and values that never fall.</source>
      <translation>Uma tabela de escores normais precisa de tantos valores quanto escores, com escores crescentes e valores que nunca diminuam.</translation>
    </message>
    <message>
      <source>Lambda must lie between -10 and 10, not {value}.</source>
      <translation>Lambda deve estar entre -10 e 10; foi informado {value}.</translation>
    </message>
    <message>
      <source>score({value})</source>
      <translation>escore({value})</translation>
    </message>
    <message>
      <source>ln({value})</source>
      <translation>ln({value})</translation>
    </message>
    <message>
      <source>2√({value})</source>
      <translation>2√({value})</translation>
    </message>
    <message>
      <source>Box-Cox({value}; λ = {power})</source>
      <translation>Box-Cox({value}; λ = {power})</translation>
    </message>
    <message>
      <source>the data's own scale</source>
      <translation>escala original dos dados</translation>
    </message>
    <message>
      <source>the scale of normal scores</source>
      <translation>escala dos escores normais</translation>
    </message>
    <message>
      <source>the log scale, {formula}</source>
      <translation>escala logarítmica, {formula}</translation>
    </message>
    <message>
      <source>the square-root scale, {formula}</source>
      <translation>escala da raiz quadrada, {formula}</translation>
    </message>
    <message>
      <source>the scale {formula}</source>
      <translation>escala {formula}</translation>
    </message>
    <message>
      <source>Leave one out</source>
      <translation>Validação cruzada (leave-one-out)</translation>
    </message>
    <message>
      <source>K-fold</source>
      <translation>Validação cruzada em k partições (k-fold)</translation>
    </message>
    <message>
      <source>Spatial blocks</source>
      <translation>Blocos espaciais</translation>
    </message>
    <message>
      <source>Whole lines, such as a harvester's passes</source>
      <translation>Linhas inteiras, como as passadas de uma colhedora</translation>
    </message>
    <message>
      <source>Whole sites, with all their depths or times</source>
      <translation>Locais inteiros, com todas as suas profundidades ou tempos</translation>
    </message>
    <message>
      <source>Gaps in profiles or series</source>
      <translation>Falhas em perfis ou séries</translation>
    </message>
    <message>
      <source>The samples do not lie along lines, or are fewer than {count}, so no line can be held out. Use spatial blocks.</source>
      <translation>As amostras não estão ao longo de linhas, ou são menos de {count}; não há linha para deixar de fora. Use blocos espaciais.</translation>
    </message>
    <message>
      <source>The number of folds must lie between 2 and {most}, not {folds}.</source>
      <translation>O número de partições deve estar entre 2 e {most}; foi informado {folds}.</translation>
    </message>
    <message>
      <source>Kriging</source>
      <translation>Krigagem</translation>
    </message>
    <message>
      <source>Inverse distance, power {power}</source>
      <translation>Inverso da distância, potência {power}</translation>
    </message>
    <message>
      <source>Thin-plate spline, smoothing {value}</source>
      <translation>Spline de placa fina, suavização {value}</translation>
    </message>
    <message>
      <source>The spline was left out. {reason}</source>
      <translation>O spline ficou de fora. {reason}</translation>
    </message>
    <message>
      <source>The spline was left out. It needs scipy 1.7, and samples that are not on one line.</source>
      <translation>O spline ficou de fora. Ele precisa do scipy 1.7 e de amostras que não estejam em uma só linha.</translation>
    </message>
    <message>
      <source>The mean alone</source>
      <translation>Só a média</translation>
    </message>
    <message>
      <source>The trend alone</source>
      <translation>Só a tendência</translation>
    </message>
    <message>
      <source>The best kriging has an RMSE of {own}. The best of the others, '{name}', has {other}.</source>
      <translation>A melhor krigagem tem RMSE de {own}. O melhor dos outros métodos, '{name}', tem {other}.</translation>
    </message>
    <message>
      <source>{facts} The difference is within the noise, so kriging's advantage here is that it also says how uncertain its map is.</source>
      <translation>{facts} A diferença pode ser obra do acaso; aqui, a vantagem da krigagem é informar também a incerteza do mapa.</translation>
    </message>
    <message>
      <source>{facts} Kriging is better by more than the noise.</source>
      <translation>{facts} A krigagem é melhor, além do que o acaso explicaria.</translation>
    </message>
    <message>
      <source>{facts} Kriging is worse by more than the noise. Look for outliers or a trend.</source>
      <translation>{facts} A krigagem é pior, além do que o acaso explicaria. Procure valores discrepantes ou uma tendência.</translation>
    </message>
    <message>
      <source>Between the lines</source>
      <translation>Entre as linhas</translation>
    </message>
    <message>
      <source>{scheme}: RMSE {rmse}, R² {r2}, and {percent}% inside the 95% interval.</source>
      <translation>{scheme}: RMSE {rmse}, R² {r2} e {percent}% dentro do intervalo de 95%.</translation>
    </message>
    <message>
      <source>The samples have no depths or times. Use estimate_variogram.</source>
      <translation>As amostras não têm profundidades nem tempos. Use estimate_variogram.</translation>
    </message>
    <message>
      <source>Test samples at the place of a sample that predicts them: {count} (features {ids}). They do not test the map between the samples, and without a nugget they get no z-score.</source>
      <translation>Amostras de teste no local de uma amostra que as prediz: {count} (feições {ids}). Elas não testam o mapa entre as amostras e, sem efeito pepita, ficam sem erro reduzido.</translation>
    </message>
    <message>
      <source>Test samples where the second variable is known: {count}. Expect their errors only at such places, and not all over the map.</source>
      <translation>Amostras de teste em que a segunda variável é conhecida: {count}. Espere esses erros só em locais assim, e não em todo o mapa.</translation>
    </message>
    <message>
      <source>The samples lie along lines, so this validation flatters the map: each sample is predicted from its neighbours on the same line.</source>
      <translation>As amostras estão ao longo de linhas; por isso esta validação é otimista: cada amostra é predita pelas vizinhas da mesma linha.</translation>
    </message>
    <message>
      <source>For the error between the lines, hold out whole lines.</source>
      <translation>Para o erro entre as linhas, deixe linhas inteiras de fora.</translation>
    </message>
    <message>
      <source>Validate can hold out whole lines, which gives the error between them.</source>
      <translation>A Validação pode deixar linhas inteiras de fora, o que dá o erro entre elas.</translation>
    </message>
    <message>
      <source>Each sample is predicted with the help of its own site's other samples, as a gap would be.</source>
      <translation>Cada amostra é predita com a ajuda das outras do mesmo local, como seria uma falha.</translation>
    </message>
    <message>
      <source>For the error of the map at a new place, hold out whole sites.</source>
      <translation>Para o erro do mapa em um local novo, deixe de fora locais inteiros.</translation>
    </message>
    <message>
      <source>No sample could be predicted from the others. Widen the radius, or lower the minimum number of neighbours.</source>
      <translation>Nenhuma amostra pôde ser predita pelas outras. Aumente o raio, ou reduza o número mínimo de vizinhos.</translation>
    </message>
    <message>
      <source>A censored result has no error if its prediction is beyond its limit too. Otherwise its error is the distance to that limit.</source>
      <translation>Um resultado censurado não tem erro se a sua predição também fica além do limite. Caso contrário, o erro é a distância até esse limite.</translation>
    </message>
    <message>
      <source>With the model as given, the leave-one-out RMSE is {rmse} by cokriging, and {without} by kriging alone. If the model was fitted to these samples, that flatters cokriging.</source>
      <translation>Com o modelo tal como foi dado, o RMSE da validação cruzada é {rmse} com a cokrigagem e {without} só com a krigagem. Se o modelo foi ajustado a estas amostras, isso favorece a cokrigagem.</translation>
    </message>
    <message>
      <source>It is not clear that cokriging helps: its leave-one-out RMSE is {rmse}, and that of kriging alone is {without}, but the difference may be chance.</source>
      <translation>Não está claro que a cokrigagem ajude: o RMSE da validação cruzada é {rmse} com ela e {without} só com a krigagem, mas a diferença pode ser acaso.</translation>
    </message>
    <message>
      <source>The second variable helps: the leave-one-out RMSE is {rmse} with it, and {without} without.</source>
      <translation>A segunda variável ajuda: o RMSE da validação cruzada é {rmse} com ela e {without} sem ela.</translation>
    </message>
    <message>
      <source>The other variables help: the leave-one-out RMSE is {rmse} with them, and {without} without.</source>
      <translation>As outras variáveis ajudam: o RMSE da validação cruzada é {rmse} com elas e {without} sem elas.</translation>
    </message>
    <message>
      <source>The second variable adds nothing to the map: the leave-one-out RMSE is {rmse} with it, and {without} without. It helps only where it was measured and the first was not.</source>
      <translation>A segunda variável nada acrescenta ao mapa: o RMSE da validação cruzada é {rmse} com ela e {without} sem ela. Ela só ajuda onde foi medida e a primeira não foi.</translation>
    </message>
    <message>
      <source>The other variables add nothing to the map: the leave-one-out RMSE is {rmse} with them, and {without} without. They help only where they were measured and the first was not.</source>
      <translation>As outras variáveis nada acrescentam ao mapa: o RMSE da validação cruzada é {rmse} com elas e {without} sem elas. Elas só ajudam onde foram medidas e a primeira não foi.</translation>
    </message>
    <message>
      <source>The known errors were taken off the variogram, so it is that of the true values.</source>
      <translation>Os erros conhecidos foram descontados do semivariograma, que é então o dos valores verdadeiros.</translation>
    </message>
    <message>
      <source>The variogram is that of the risk: pairs weigh by their populations, and the noise of the counts is taken off.</source>
      <translation>O semivariograma é o do risco: os pares são ponderados pelas populações, e o ruído das contagens é descontado.</translation>
    </message>
    <message>
      <source>The variogram is that of the true values: the known errors were taken off, and doubtful pairs weigh less.</source>
      <translation>O semivariograma é o dos valores verdadeiros: os erros conhecidos foram descontados, e os pares incertos pesam menos.</translation>
    </message>
    <message>
      <source>The pairwise relative estimator takes no negative values, which residuals from a trend always have and transformed values may have. Use another estimator.</source>
      <translation>O estimador relativo por pares não aceita valores negativos, que os resíduos de uma tendência sempre têm e os valores transformados podem ter. Use outro estimador.</translation>
    </message>
    <message>
      <source>No lag has enough pairs along azimuth {azimuth}°. Widen the tolerance or the bandwidth.</source>
      <translation>Nenhuma classe de distância tem pares suficientes no azimute {azimuth}°. Aumente a tolerância ou a largura de banda.</translation>
    </message>
    <message>
      <source>{few} of {count} lags hold fewer than 30 pairs, so they are unreliable.</source>
      <translation>{few} de {count} classes de distância têm menos de 30 pares, e são pouco confiáveis.</translation>
    </message>
    <message>
      <source>Use fewer lags.</source>
      <translation>Use menos classes.</translation>
    </message>
    <message>
      <source>Matheron (classical)</source>
      <translation>Matheron (clássico)</translation>
    </message>
    <message>
      <source>Cressie-Hawkins (robust)</source>
      <translation>Cressie-Hawkins (robusto)</translation>
    </message>
    <message>
      <source>Cressie's median (robust)</source>
      <translation>Mediana de Cressie (robusto)</translation>
    </message>
    <message>
      <source>Pairwise relative</source>
      <translation>Relativo por pares</translation>
    </message>
    <message>
      <source>New-1 (Li and Lake)</source>
      <translation>New-1 (Li e Lake)</translation>
    </message>
    <message>
      <source>New-2 (Li and Lake)</source>
      <translation>New-2 (Li e Lake)</translation>
    </message>
    <message>
      <source>Haslett</source>
      <translation>Haslett</translation>
    </message>
    <message>
      <source>Genton (robust)</source>
      <translation>Genton (robusto)</translation>
    </message>
    <message>
      <source>New-1 and New-2 need lags that neither overlap nor leave gaps. Use a tolerance of half the step, or another estimator.</source>
      <translation>New-1 e New-2 precisam de classes de distância sem sobreposição nem lacunas. Use tolerância de meio passo, ou outro estimador.</translation>
    </message>
    <message>
      <source>Give the edges of the lags or a step, not both.</source>
      <translation>Informe os limites das classes de distância ou um passo, não ambos.</translation>
    </message>
    <message>
      <source>The tolerance of centred lags needs their step. Give one.</source>
      <translation>A tolerância das classes centradas precisa do passo. Informe-o.</translation>
    </message>
    <message>
      <source>The largest lag, {max_lag}, is far beyond the largest distance between samples, {diameter}. Use a smaller one.</source>
      <translation>A distância máxima, {max_lag}, vai muito além da maior distância entre as amostras, {diameter}. Use uma menor.</translation>
    </message>
    <message>
      <source>Too few pairs of samples lie within the largest lag, {max_lag}. Samples are typically {spacing} apart.</source>
      <translation>Há pouquíssimos pares de amostras dentro da distância máxima, {max_lag}. O espaçamento típico é {spacing}.</translation>
    </message>
    <message>
      <source>Use a larger one.</source>
      <translation>Use uma distância maior.</translation>
    </message>
    <message>
      <source>The edges of the lags must be above zero and rise, as in 50; 100; 200; 400.</source>
      <translation>Os limites das classes de distância devem ser positivos e crescentes, como em 50; 100; 200; 400.</translation>
    </message>
    <message>
      <source>The last edge is the largest lag. Leave the largest lag empty.</source>
      <translation>O último limite já é a distância máxima. Deixe a distância máxima em branco.</translation>
    </message>
    <message>
      <source>To stay within {budget} pairs, a seeded subsample of {used} of the {total} samples was used.</source>
      <translation>Para não passar de {budget} pares, foi usada uma subamostra aleatória (semente fixa) com {used} das {total} amostras.</translation>
    </message>
    <message>
      <source>There are more pairs than the {budget} that can be held, so a seeded subsample of {used} was used. The fullest lags were thinned most.</source>
      <translation>Há mais pares do que os {budget} que podem ser guardados; por isso foi usada uma subamostra de {used}, de semente fixa. As classes mais cheias foram as mais reduzidas.</translation>
    </message>
    <message>
      <source>An executor needs a Grid as the targets.</source>
      <translation>Um executor precisa de um Grid como alvo.</translation>
    </message>
    <message>
      <source>Every target must be a valid polygon with an area. These are not: {ids}.</source>
      <translation>Cada alvo deve ser um polígono válido e com área. Estes não são: {ids}.</translation>
    </message>
    <message>
      <source>The probability of exceeding needs a threshold. Give one.</source>
      <translation>A probabilidade de exceder precisa de um valor de corte. Informe um.</translation>
    </message>
    <message>
      <source>Every target of a simulation needs finite coordinates.</source>
      <translation>Todo alvo de uma simulação precisa de coordenadas finitas.</translation>
    </message>
    <message>
      <source>A known trend needs samples. Without them, give one mean.</source>
      <translation>Uma tendência conhecida precisa de amostras. Sem elas, informe uma única média.</translation>
    </message>
    <message>
      <source>Each polygon needs one group: there are {lengths}.</source>
      <translation>Cada polígono precisa de um grupo: há {lengths}.</translation>
    </message>
    <message>
      <source>Explore samples</source>
      <translation>Análise exploratória</translation>
    </message>
    <message>
      <source>Report of the samples</source>
      <translation>Relatório das amostras</translation>
    </message>
    <message>
      <source>The first look at a field: summary statistics, histogram, box plot, normal quantile plot, quartile map, trends along the coordinates, outliers and tests of normality.</source>
      <translation>O primeiro exame de um campo: estatísticas descritivas, histograma, boxplot, gráfico de quantis normais, mapa de quartis, tendências ao longo das coordenadas, valores discrepantes e testes de normalidade.</translation>
    </message>
    <message>
      <source>The output has a point for each sample: feature (its id), value, quartile, neighbours (the median of the 8 nearest), the flags outlier (beyond the box plot's whiskers) and local_out (far from its neighbours), and the declustering weight. The samples' own fields follow.</source>
      <translation>A saída tem um ponto por amostra: feature (seu id), value, quartile, neighbours (mediana das 8 mais próximas), os indicadores outlier (fora dos limites do boxplot) e local_out (muito diferente das vizinhas), e weight, o peso de desagrupamento. Em seguida vêm os campos das próprias amostras.</translation>
    </message>
    <message>
      <source>Samples with outlier flags</source>
      <translation>Amostras com marcação dos valores discrepantes</translation>
    </message>
    <message>
      <source>Declustered mean</source>
      <translation>Média desagrupada</translation>
    </message>
    <message>
      <source>Mean: {plain}. Declustered mean: {weighted}.</source>
      <translation>Média: {plain}. Média desagrupada: {weighted}.</translation>
    </message>
    <message>
      <source>Point (1.5)</source>
      <translation>Ponto (1.5)</translation>
    </message>
    <message>
      <source>Comma (1,5)</source>
      <translation>Vírgula (1,5)</translation>
    </message>
    <message>
      <source>Import a table</source>
      <translation>Importar tabela</translation>
    </message>
    <message>
      <source>Makes a point layer from a CSV, TSV, space-separated, GSLIB or xlsx file. The encoding, the separator, the decimal mark and the header are found from the content.</source>
      <translation>Cria uma camada de pontos a partir de um arquivo CSV, TSV, separado por espaços, GSLIB ou xlsx. A codificação, o separador de colunas, o separador decimal e o cabeçalho são deduzidos do conteúdo.</translation>
    </message>
    <message>
      <source>The log says which columns were taken as x and y, which rows have no coordinates, and which columns stay text because they hold codes or values below a detection limit.</source>
      <translation>O log diz quais colunas foram tomadas como x e y, quais linhas não têm coordenadas e quais colunas ficam como texto por terem códigos ou valores abaixo do limite de detecção.</translation>
    </message>
    <message>
      <source>Results without coordinates take their places from another layer, such as a sampling plan, wells or zones, by the number or name that both have.</source>
      <translation>Resultados sem coordenadas recebem os locais de outra camada, como um plano de amostragem, poços ou zonas, pelo número ou nome que ambos têm.</translation>
    </message>
    <message>
      <source>Table</source>
      <translation>Tabela</translation>
    </message>
    <message>
      <source>A name, or a position counting from 1. Empty: guessed from the header.</source>
      <translation>Um nome, ou uma posição a partir de 1. Em branco: deduzida do cabeçalho.</translation>
    </message>
    <message>
      <source>X column (easting or longitude)</source>
      <translation>Coluna X (leste ou longitude)</translation>
    </message>
    <message>
      <source>Y column (northing or latitude)</source>
      <translation>Coluna Y (norte ou latitude)</translation>
    </message>
    <message>
      <source>CRS of the coordinates</source>
      <translation>SRC das coordenadas</translation>
    </message>
    <message>
      <source>Empty: WGS 84 for columns named longitude and latitude, and none for others.</source>
      <translation>Em branco: WGS 84 para colunas chamadas longitude e latitude, e nenhum para as outras.</translation>
    </message>
    <message>
      <source>Places from</source>
      <translation>Camada dos locais</translation>
    </message>
    <message>
      <source>Empty: found from the keys themselves, if only one match fits.</source>
      <translation>Em branco: deduzido das próprias chaves, se só um par servir.</translation>
    </message>
    <message>
      <source>Key field of the places</source>
      <translation>Campo-chave dos locais</translation>
    </message>
    <message>
      <source>Key column of the table</source>
      <translation>Coluna-chave da tabela</translation>
    </message>
    <message>
      <source>Decimal mark</source>
      <translation>Separador decimal</translation>
    </message>
    <message>
      <source>Decides numbers that have two readings, such as 1,234 and 1.234.</source>
      <translation>Decide os números que têm duas leituras, como 1,234 e 1.234.</translation>
    </message>
    <message>
      <source>Such as Windows-1250 or MacRoman. Empty: UTF-8, UTF-16 or Windows-1252.</source>
      <translation>Como Windows-1250 ou MacRoman. Em branco: UTF-8, UTF-16 ou Windows-1252.</translation>
    </message>
    <message>
      <source>Encoding</source>
      <translation>Codificação</translation>
    </message>
    <message>
      <source>A name, or a position counting from 1. Empty: the first with coordinates.</source>
      <translation>Um nome, ou uma posição a partir de 1. Em branco: a primeira com coordenadas.</translation>
    </message>
    <message>
      <source>Sheet</source>
      <translation>Planilha</translation>
    </message>
    <message>
      <source>Points</source>
      <translation>Pontos</translation>
    </message>
    <message>
      <source>Points imported: {count}.</source>
      <translation>Pontos importados: {count}.</translation>
    </message>
    <message>
      <source>Polygons imported: {count}.</source>
      <translation>Polígonos importados: {count}.</translation>
    </message>
    <message>
      <source>Tables (*.csv *.tsv *.txt *.dat *.gslib *.xlsx *.ods *.xls);;All files (*)</source>
      <translation>Tabelas (*.csv *.tsv *.txt *.dat *.gslib *.xlsx *.ods *.xls);;Todos os arquivos (*)</translation>
    </message>
    <message>
      <source>For a table without coordinates: a layer of points or polygons that has the same sample numbers or names.</source>
      <translation>Para uma tabela sem coordenadas: uma camada de pontos ou polígonos com os mesmos números ou nomes de amostra.</translation>
    </message>
    <message>
      <source>A key column needs a layer to match. Choose one under 'Places from'.</source>
      <translation>Uma coluna-chave precisa de uma camada à qual se ligar. Escolha uma em 'Camada dos locais'.</translation>
    </message>
    <message>
      <source>Give either the X and Y columns or a layer under 'Places from'.</source>
      <translation>Informe as colunas X e Y ou a 'Camada dos locais', mas não ambas.</translation>
    </message>
    <message>
      <source>The rows keep the CRS of '{name}'.</source>
      <translation>As linhas ficam com o SRC de '{name}'.</translation>
    </message>
    <message>
      <source>Columns to rows</source>
      <translation>Colunas para linhas</translation>
    </message>
    <message>
      <source>Turns a table with a column for each depth or date into one with a row for each, as 'Krige in depth' and 'Krige in time' take it.</source>
      <translation>Transforma uma tabela com uma coluna por profundidade ou data em outra com uma linha para cada, como pedem 'Krigagem em profundidade' e 'Krigagem no tempo'.</translation>
    </message>
    <message>
      <source>The depth or the date comes from each column's name, such as clay_0-20, Jan or 2005-03-01, and goes into the field 'level'. The rest of the name is that of the field of the values, so several variables can go at once. Empty cells become rows too, for kriging to fill.</source>
      <translation>A profundidade ou a data vem do nome de cada coluna, como argila_0-20, Jan ou 2005-03-01, e vai para o campo 'level'. O resto do nome dá nome ao campo dos valores, de modo que várias variáveis podem ir de uma vez. As células vazias também viram linhas, para a krigagem preencher.</translation>
    </message>
    <message>
      <source>Samples</source>
      <translation>Amostras</translation>
    </message>
    <message>
      <source>Columns</source>
      <translation>Colunas</translation>
    </message>
    <message>
      <source>Empty: all whose names differ only in a depth or a date.</source>
      <translation>Em branco: todas cujos nomes diferem só em uma profundidade ou uma data.</translation>
    </message>
    <message>
      <source>Rows</source>
      <translation>Linhas</translation>
    </message>
    <message>
      <source>{name} by rows</source>
      <translation>{name} por linhas</translation>
    </message>
    <message>
      <source>Columns turned into rows: {count}. Fields: {fields}. Depths or dates: {levels}.</source>
      <translation>Colunas transformadas em linhas: {count}. Campos: {fields}. Profundidades ou datas: {levels}.</translation>
    </message>
    <message>
      <source>Empty cells that have no date, such as those of 30 February, got no row: {count}.</source>
      <translation>Células vazias sem data, como as de 30 de fevereiro, não viraram linhas: {count}.</translation>
    </message>
    <message>
      <source>This needs columns for at least two depths or dates. Choose them, with names as in clay_0-20, clay_20-40, or 2005-03-01.</source>
      <translation>São necessárias colunas de pelo menos duas profundidades ou datas. Escolha-as, com nomes como argila_0-20, argila_20-40 ou 2005-03-01.</translation>
    </message>
    <message>
      <source>Into the field '{name}': {columns}.</source>
      <translation>Para o campo '{name}': {columns}.</translation>
    </message>
    <message>
      <source>Copied to every row: {columns}.</source>
      <translation>Colunas copiadas para todas as linhas: {columns}.</translation>
    </message>
    <message>
      <source>These columns were not turned into rows, because their names do not fit the others: {columns}. They were copied to every row. To stack them, rename them, or choose the columns yourself.</source>
      <translation>Estas colunas não viraram linhas, porque seus nomes não combinam com os outros: {columns}. Elas foram copiadas para todas as linhas. Para empilhá-las, renomeie-as ou escolha você as colunas.</translation>
    </message>
    <message>
      <source>Classes and prescription</source>
      <translation>Classes e prescrição</translation>
    </message>
    <message>
      <source>Report of the classes</source>
      <translation>Relatório das classes</translation>
    </message>
    <message>
      <source>Turns a map into polygons, one feature for each class, with its hectares and its share. Type the breaks that hold in your region, or leave them empty for classes of equal area. A map of zones gets a class for each code.</source>
      <translation>Transforma um mapa em polígonos, uma feição por classe, com os seus hectares e a sua porcentagem. Digite os limites que valem na sua região, ou deixe em branco para ter classes de áreas iguais. Um mapa de zonas ganha uma classe por código.</translation>
    </message>
    <message>
      <source>With a rate for each class it is a prescription, and the total says how much product to buy. Give the implement's width and the field's boundary, and it can be driven as it is. Saved as a shapefile, a prescription is in WGS 84, as machines' terminals expect.</source>
      <translation>Com uma dose por classe, é uma prescrição, e o total diz quanto produto comprar. Informe a largura do implemento e o contorno do talhão, e ela pode ser aplicada como está. Salva como shapefile, a prescrição fica em WGS 84, como os monitores das máquinas esperam.</translation>
    </message>
    <message>
      <source>Map</source>
      <translation>Mapa</translation>
    </message>
    <message>
      <source>Breaks</source>
      <translation>Limites das classes</translation>
    </message>
    <message>
      <source>Rising, such as 2.5; 5; 10, with either decimal mark. A value on a break is in the lower class.</source>
      <translation>Crescentes, como 2,5; 5; 10, com vírgula ou ponto. Um valor igual ao limite fica na classe de baixo.</translation>
    </message>
    <message>
      <source>Classes of equal area</source>
      <translation>Classes de áreas iguais</translation>
    </message>
    <message>
      <source>Used when there are no breaks. Empty: as many as the rates or the labels, or else 5.</source>
      <translation>Usado quando não há limites. Em branco: tantas quantas as doses ou os rótulos, ou então 5.</translation>
    </message>
    <message>
      <source>Labels</source>
      <translation>Rótulos</translation>
    </message>
    <message>
      <source>One for each class, such as low; medium; high.</source>
      <translation>Um por classe, como baixo; médio; alto.</translation>
    </message>
    <message>
      <source>One for each class, from the lowest values to the highest, such as 300; 200; 0.</source>
      <translation>Uma por classe, dos menores valores para os maiores, como 300; 200; 0.</translation>
    </message>
    <message>
      <source>Smallest area (ha)</source>
      <translation>Área mínima (ha)</translation>
    </message>
    <message>
      <source>A smaller patch joins the neighbour with which it shares most border.</source>
      <translation>Uma mancha menor é unida à vizinha com a qual tem mais divisa.</translation>
    </message>
    <message>
      <source>CRS of the polygons</source>
      <translation>SRC dos polígonos</translation>
    </message>
    <message>
      <source>Empty: that of the map, or WGS 84 for a prescription that is saved as a shapefile.</source>
      <translation>Em branco: o do mapa, ou WGS 84 para uma prescrição salva como shapefile.</translation>
    </message>
    <message>
      <source>Class polygons</source>
      <translation>Polígonos das classes</translation>
    </message>
    <message>
      <source>Total of product</source>
      <translation>Total de produto</translation>
    </message>
    <message>
      <source>Area: {area} ha.</source>
      <translation>Área: {area} ha.</translation>
    </message>
    <message>
      <source>{name}: prescription</source>
      <translation>{name}: prescrição</translation>
    </message>
    <message>
      <source>Prescription from {field}</source>
      <translation>Prescrição a partir de {field}</translation>
    </message>
    <message>
      <source>{name}: classes</source>
      <translation>{name}: classes</translation>
    </message>
    <message>
      <source>Classes of {field}</source>
      <translation>Classes de {field}</translation>
    </message>
    <message>
      <source>There are {count} classes but {given} labels. Give one for each class, parted by semicolons.</source>
      <translation>Há {count} classes, mas {given} rótulos. Informe um por classe, separados por ponto e vírgula.</translation>
    </message>
    <message>
      <source>Clean a yield log</source>
      <translation>Limpeza de dados de colheita</translation>
    </message>
    <message>
      <source>Report of the cleaning</source>
      <translation>Relatório da limpeza</translation>
    </message>
    <message>
      <source>Removes the wrong readings of a harvester's or a sensor's log: zeros, outliers and the field's edge, and along a track also the ends of passes, turns, stops, sudden changes of speed and overlaps. A patch that several passes agree on is kept.</source>
      <translation>Remove as leituras erradas de uma colhedora ou de um sensor: zeros, valores discrepantes e bordadura e, ao longo de um trajeto, também pontas de passadas, manobras, paradas, mudanças bruscas de velocidade e sobreposições. Uma mancha confirmada por várias passadas é mantida.</translation>
    </message>
    <message>
      <source>If opposite passes show a grain-flow delay, the kept points are moved back to where the crop was cut. No value is changed, and each removed point comes out with its reason. Every filter can be set, or switched off with 0.</source>
      <translation>Se as passadas opostas indicam atraso no fluxo de grãos, os pontos mantidos voltam para onde a cultura foi cortada. Nenhum valor é alterado, e cada ponto removido sai com o seu motivo. Todo filtro pode ser ajustado, ou desligado com 0.</translation>
    </message>
    <message>
      <source>Readings</source>
      <translation>Leituras</translation>
    </message>
    <message>
      <source>Field</source>
      <translation>Campo</translation>
    </message>
    <message>
      <source>Time field</source>
      <translation>Campo de horário</translation>
    </message>
    <message>
      <source>Numbers, times, or dates with times. Empty: the order of the rows, if it is a track.</source>
      <translation>Números, horários, ou datas com horários. Em branco: a ordem das linhas, se formar um trajeto.</translation>
    </message>
    <message>
      <source>Minimum</source>
      <translation>Mínimo</translation>
    </message>
    <message>
      <source>Lower readings are removed. Empty: those that are zero or negative.</source>
      <translation>Leituras menores são removidas. Em branco: as nulas ou negativas.</translation>
    </message>
    <message>
      <source>Maximum</source>
      <translation>Máximo</translation>
    </message>
    <message>
      <source>Higher readings are removed.</source>
      <translation>Leituras maiores são removidas.</translation>
    </message>
    <message>
      <source>The field's boundary</source>
      <translation>Contorno do talhão</translation>
    </message>
    <message>
      <source>Readings outside it are removed. Empty: the outline of the readings is the edge.</source>
      <translation>Leituras fora dele são removidas. Em branco: a borda é o contorno das próprias leituras.</translation>
    </message>
    <message>
      <source>Width of the edge</source>
      <translation>Largura da bordadura</translation>
    </message>
    <message>
      <source>In the layer's unit, or metres for longitude and latitude. Empty: as far in as the readings differ from the rest.</source>
      <translation>Na unidade da camada, ou em metros para longitude e latitude. Em branco: até onde as leituras diferem das demais.</translation>
    </message>
    <message>
      <source>Grain-flow delay</source>
      <translation>Atraso no fluxo de grãos</translation>
    </message>
    <message>
      <source>In readings. Empty: estimated, and zero without evidence.</source>
      <translation>Em leituras. Em branco: estimado, e zero se não houver evidência.</translation>
    </message>
    <message>
      <source>Kept</source>
      <translation>Mantidas</translation>
    </message>
    <message>
      <source>Removed</source>
      <translation>Removidas</translation>
    </message>
    <message>
      <source>Some features hold several points. Part them with Multipart to singleparts first.</source>
      <translation>Algumas feições têm vários pontos. Separe-os antes com Multipartes para partes simples.</translation>
    </message>
    <message>
      <source>Global outliers</source>
      <translation>Discrepantes globais</translation>
    </message>
    <message>
      <source>Robust standard deviations from the median. A value that its neighbours share is kept.</source>
      <translation>Desvios padrão robustos a partir da mediana. Um valor que os vizinhos confirmam é mantido.</translation>
    </message>
    <message>
      <source>Local outliers</source>
      <translation>Discrepantes locais</translation>
    </message>
    <message>
      <source>Robust standard deviations beyond the neighbours in other passes.</source>
      <translation>Desvios padrão robustos além dos vizinhos de outras passadas.</translation>
    </message>
    <message>
      <source>Readings to remove. Empty: as many as differ from the rest of the pass.</source>
      <translation>Leituras a remover. Em branco: tantas quantas diferirem do resto da passada.</translation>
    </message>
    <message>
      <source>Start of each pass</source>
      <translation>Início de cada passada</translation>
    </message>
    <message>
      <source>End of each pass</source>
      <translation>Fim de cada passada</translation>
    </message>
    <message>
      <source>Turns</source>
      <translation>Manobras</translation>
    </message>
    <message>
      <source>The change of heading, in degrees, over a few readings.</source>
      <translation>A mudança de direção, em graus, ao longo de poucas leituras.</translation>
    </message>
    <message>
      <source>Stops</source>
      <translation>Paradas</translation>
    </message>
    <message>
      <source>Slower than this percentage of the usual speed.</source>
      <translation>Mais lento que esta porcentagem da velocidade habitual.</translation>
    </message>
    <message>
      <source>Changes of speed</source>
      <translation>Mudanças de velocidade</translation>
    </message>
    <message>
      <source>In percent of the speed just before and after.</source>
      <translation>Em porcentagem da velocidade logo antes e logo depois.</translation>
    </message>
    <message>
      <source>Overlaps</source>
      <translation>Sobreposições</translation>
    </message>
    <message>
      <source>The percentage of the swath that an earlier pass had already cut.</source>
      <translation>A porcentagem da plataforma sobre área já colhida em outra passada.</translation>
    </message>
    <message>
      <source>Width of the swath</source>
      <translation>Largura da plataforma</translation>
    </message>
    <message>
      <source>Empty: the usual distance between passes.</source>
      <translation>Em branco: a distância habitual entre passadas.</translation>
    </message>
    <message>
      <source>Readings kept: {count} of {total}.</source>
      <translation>Leituras mantidas: {count} de {total}.</translation>
    </message>
    <message>
      <source>{reason} ({count})</source>
      <translation>{reason} ({count})</translation>
    </message>
    <message>
      <source>Removed: {counts}.</source>
      <translation>Removidas: {counts}.</translation>
    </message>
    <message>
      <source>{field}: cleaned</source>
      <translation>{field}: leituras limpas</translation>
    </message>
    <message>
      <source>{field}: removed</source>
      <translation>{field}: leituras removidas</translation>
    </message>
    <message>
      <source>Plan the sampling</source>
      <translation>Plano de amostragem</translation>
    </message>
    <message>
      <source>Report of the plan</source>
      <translation>Relatório do plano</translation>
    </message>
    <message>
      <source>Says where to sample. For a new survey, give the area, and a number or the hectares for each: the points cover it evenly, and a few come in close pairs so that the nugget can be estimated. They can also lie on a regular grid, or be shared among zones.</source>
      <translation>Diz onde amostrar. Para um novo levantamento, informe a área, e um número ou os hectares por amostra: os pontos a cobrem por igual, e alguns vêm em pares próximos, para que se possa estimar o efeito pepita. Eles também podem formar uma grade regular, ou ser repartidos entre zonas.</translation>
    </message>
    <message>
      <source>With existing samples or a model, the new points go where they lower the kriging variance most. Give a target error in place of the number to learn how many you need.</source>
      <translation>Com amostras existentes ou um modelo, os novos pontos vão para onde mais reduzem a variância de krigagem. Informe um erro desejado, em vez do número, para saber de quantos você precisa.</translation>
    </message>
    <message>
      <source>Points are numbered along a short walk. Save them as GPX or KML for a receiver or a phone.</source>
      <translation>Os pontos são numerados ao longo de um caminhamento curto. Salve-os como GPX ou KML para um GPS ou um celular.</translation>
    </message>
    <message>
      <source>Area</source>
      <translation>Área</translation>
    </message>
    <message>
      <source>Number of new samples</source>
      <translation>Número de novas amostras</translation>
    </message>
    <message>
      <source>Hectares for each sample</source>
      <translation>Hectares por amostra</translation>
    </message>
    <message>
      <source>In place of the number.</source>
      <translation>No lugar do número.</translation>
    </message>
    <message>
      <source>Pattern</source>
      <translation>Arranjo</translation>
    </message>
    <message>
      <source>A grid is square and north up, and has no close pairs unless you ask.</source>
      <translation>A grade é quadrada, orientada para o norte, e só tem pares próximos se você pedir.</translation>
    </message>
    <message>
      <source>Field of the zones</source>
      <translation>Campo das zonas</translation>
    </message>
    <message>
      <source>The zones share the samples in proportion to their areas, with at least one each.</source>
      <translation>As zonas repartem as amostras em proporção às suas áreas, com pelo menos uma em cada.</translation>
    </message>
    <message>
      <source>Target error</source>
      <translation>Erro desejado</translation>
    </message>
    <message>
      <source>The root of the mean kriging variance, in the data's units. It needs a model, or samples and their field.</source>
      <translation>A raiz da variância média de krigagem, nas unidades dos dados. Exige um modelo, ou amostras e o seu campo.</translation>
    </message>
    <message>
      <source>Existing samples</source>
      <translation>Amostras existentes</translation>
    </message>
    <message>
      <source>A model is fitted to it. With no field and no model, the new points fill the gaps.</source>
      <translation>Um modelo é ajustado a ele. Sem campo e sem modelo, os novos pontos preenchem os vazios.</translation>
    </message>
    <message>
      <source>From this survey, or from a similar field.</source>
      <translation>Deste levantamento, ou de uma área parecida.</translation>
    </message>
    <message>
      <source>Share in close pairs</source>
      <translation>Fração em pares próximos</translation>
    </message>
    <message>
      <source>Of the new points, as a fraction or a percentage. Empty: 10% if there is no model, and otherwise none.</source>
      <translation>Dos novos pontos, como fração ou porcentagem. Em branco: 10% se não houver modelo, e nenhum se houver.</translation>
    </message>
    <message>
      <source>Trend</source>
      <translation>Tendência</translation>
    </message>
    <message>
      <source>Transform</source>
      <translation>Transformação</translation>
    </message>
    <message>
      <source>For the model that is fitted. Errors and variances are then on its scale.</source>
      <translation>Para o modelo que é ajustado. Erros e variâncias ficam então na escala dele.</translation>
    </message>
    <message>
      <source>New samples</source>
      <translation>Novas amostras</translation>
    </message>
    <message>
      <source>Mean variance before</source>
      <translation>Variância média antes</translation>
    </message>
    <message>
      <source>Mean variance after</source>
      <translation>Variância média depois</translation>
    </message>
    <message>
      <source>GPX and KML need a place on the Earth. Assign the area its CRS first.</source>
      <translation>GPX e KML exigem um lugar na Terra. Atribua antes o SRC à área.</translation>
    </message>
    <message>
      <source>New samples: {count}.</source>
      <translation>Novas amostras: {count}.</translation>
    </message>
    <message>
      <source>no zone</source>
      <translation>sem zona</translation>
    </message>
    <message>
      <source>The area cannot be brought into the samples' CRS. Check both layers' CRS.</source>
      <translation>Não é possível levar a área ao SRC das amostras. Confira o SRC das duas camadas.</translation>
    </message>
    <message>
      <source>The existing samples lie far from the area. Check the CRS of both layers.</source>
      <translation>As amostras existentes estão longe da área. Confira o SRC das duas camadas.</translation>
    </message>
    <message>
      <source>regular grid</source>
      <translation>grade regular</translation>
    </message>
    <message>
      <source>even coverage</source>
      <translation>cobertura uniforme</translation>
    </message>
    <message>
      <source>lowers the variance</source>
      <translation>reduz a variância</translation>
    </message>
    <message>
      <source>close pair</source>
      <translation>par próximo</translation>
    </message>
    <message>
      <source>Sampling plan</source>
      <translation>Plano de amostragem</translation>
    </message>
    <message>
      <source>Prescription from a formula</source>
      <translation>Prescrição por fórmula</translation>
    </message>
    <message>
      <source>Report of the prescription</source>
      <translation>Relatório da prescrição</translation>
    </message>
    <message>
      <source>Works out a dose in every cell, from a formula over your maps or from a map of doses. It is rounded to a step, kept within a minimum and a maximum, and drawn for the implement's width.</source>
      <translation>Calcula uma dose em cada célula, por uma fórmula sobre os seus mapas ou a partir de um mapa de doses. Ela é arredondada a um passo, limitada a um mínimo e a um máximo, e desenhada para a largura do implemento.</translation>
    </message>
    <message>
      <source>With the fields' boundaries and names, each gets its own hectares, total and cost. Choose a terminal and a folder, and each also gets a shapefile or an ISOXML task.</source>
      <translation>Com os contornos e os nomes dos talhões, cada um tem os seus hectares, o seu total e o seu custo. Escolha um monitor e uma pasta, e cada um ganha também um shapefile ou uma tarefa ISOXML.</translation>
    </message>
    <message>
      <source>Step of the doses</source>
      <translation>Passo das doses</translation>
    </message>
    <message>
      <source>They are rounded to its nearest multiple. Empty: a round step that gives a few.</source>
      <translation>Elas são arredondadas ao múltiplo mais próximo. Em branco: um passo redondo que dê poucas doses.</translation>
    </message>
    <message>
      <source>Lowest dose</source>
      <translation>Dose mínima</translation>
    </message>
    <message>
      <source>A lower one, even zero, is raised to this.</source>
      <translation>Uma dose menor, mesmo zero, é elevada a esta.</translation>
    </message>
    <message>
      <source>Highest dose</source>
      <translation>Dose máxima</translation>
    </message>
    <message>
      <source>A higher one is lowered to this.</source>
      <translation>Uma dose maior é reduzida a esta.</translation>
    </message>
    <message>
      <source>Prescription</source>
      <translation>Prescrição</translation>
    </message>
    <message>
      <source>Doses as a raster</source>
      <translation>Doses como raster</translation>
    </message>
    <message>
      <source>Rate</source>
      <translation>Dose</translation>
    </message>
    <message>
      <source>Totals and areas</source>
      <translation>Totais e áreas</translation>
    </message>
    <message>
      <source>Report of the totals</source>
      <translation>Relatório dos totais</translation>
    </message>
    <message>
      <source>Says how much there is in each polygon, in each group of them and in all, with an interval. A total is the kriged mean times the hectares times the factor, so values per hectare need no factor.</source>
      <translation>Diz quanto há em cada polígono, em cada grupo deles e no conjunto, com um intervalo. Um total é a média krigada vezes os hectares vezes o fator, portanto valores por hectare dispensam o fator.</translation>
    </message>
    <message>
      <source>The errors of neighbouring polygons go together, so take the interval of a sum from the summary, and never add up those of the polygons. With a threshold, it also gives the area above that.</source>
      <translation>Os erros de polígonos vizinhos andam juntos, portanto tire do resumo o intervalo de uma soma, e nunca some os dos polígonos. Com um valor de corte, dá também a área acima dele.</translation>
    </message>
    <message>
      <source>For profiles or series, give the fields of the depth or the time under the advanced parameters. Each level then has a row, and a layer's total is also multiplied by its thickness in metres.</source>
      <translation>Para perfis ou séries, informe os campos da profundidade ou do tempo nos parâmetros avançados. Cada nível tem então uma linha, e o total de uma camada é multiplicado também pela sua espessura em metros.</translation>
    </message>
    <message>
      <source>Polygons</source>
      <translation>Polígonos</translation>
    </message>
    <message>
      <source>Field of the groups</source>
      <translation>Campo dos grupos</translation>
    </message>
    <message>
      <source>Polygons with the same value, such as an owner or a species, are also added up.</source>
      <translation>Os polígonos com o mesmo valor, como um proprietário ou uma espécie, também são somados.</translation>
    </message>
    <message>
      <source>Factor</source>
      <translation>Fator</translation>
    </message>
    <message>
      <source>Turns a value times a hectare into the total's unit. For tonnes from g/kg in layers of soil, it is 10 times the bulk density in g/cm³.</source>
      <translation>Converte um valor vezes um hectare na unidade do total. Para toneladas a partir de g/kg em camadas de solo, é 10 vezes a densidade do solo em g/cm³.</translation>
    </message>
    <message>
      <source>Threshold</source>
      <translation>Valor de corte</translation>
    </message>
    <message>
      <source>For the area above it, in the data's units.</source>
      <translation>Para a área acima dele, nas unidades dos dados.</translation>
    </message>
    <message>
      <source>Level of the limits</source>
      <translation>Nível de confiança dos limites</translation>
    </message>
    <message>
      <source>A fraction, or a percentage if above 1.</source>
      <translation>Uma fração, ou uma porcentagem se maior que 1.</translation>
    </message>
    <message>
      <source>Of the values, such as m³/ha. It goes into the report.</source>
      <translation>Dos valores, como m³/ha. Aparece no relatório.</translation>
    </message>
    <message>
      <source>Unit of the total</source>
      <translation>Unidade do total</translation>
    </message>
    <message>
      <source>The one that the factor gives, such as t. Empty: it is named as a product.</source>
      <translation>A que resulta do fator, como t. Em branco: ela é indicada como um produto.</translation>
    </message>
    <message>
      <source>Totals by polygon</source>
      <translation>Totais por polígono</translation>
    </message>
    <message>
      <source>Totals by group</source>
      <translation>Totais por grupo</translation>
    </message>
    <message>
      <source>Total</source>
      <translation>Total</translation>
    </message>
    <message>
      <source>Lower limit of the total</source>
      <translation>Limite inferior do total</translation>
    </message>
    <message>
      <source>Upper limit of the total</source>
      <translation>Limite superior do total</translation>
    </message>
    <message>
      <source>Hectares above the threshold</source>
      <translation>Hectares acima do valor de corte</translation>
    </message>
    <message>
      <source>Lower limit of those hectares</source>
      <translation>Limite inferior desses hectares</translation>
    </message>
    <message>
      <source>Upper limit of those hectares</source>
      <translation>Limite superior desses hectares</translation>
    </message>
    <message>
      <source>'{name}' must be a layer of polygons.</source>
      <translation>'{name}' deve ser uma camada de polígonos.</translation>
    </message>
    <message>
      <source>The level of the limits must be above 0% and below 100%.</source>
      <translation>O nível de confiança deve ser maior que 0% e menor que 100%.</translation>
    </message>
    <message>
      <source>No group</source>
      <translation>Sem grupo</translation>
    </message>
    <message>
      <source>Total on {hectares} ha: {total}, with a {percent}% interval from {lower} to {upper}.</source>
      <translation>Total em {hectares} ha: {total}, com intervalo de {percent}% de {lower} a {upper}.</translation>
    </message>
    <message>
      <source>Above {threshold}: {hectares} ha, with a {percent}% interval from {lower} to {upper}.</source>
      <translation>Acima de {threshold}: {hectares} ha, com intervalo de {percent}% de {lower} a {upper}.</translation>
    </message>
    <message>
      <source>Volume above {threshold}: {volume} m³, with a {percent}% interval from {lower} to {upper}.</source>
      <translation>Volume acima de {threshold}: {volume} m³, com intervalo de {percent}% de {lower} a {upper}.</translation>
    </message>
    <message>
      <source>Management zones</source>
      <translation>Zonas de manejo</translation>
    </message>
    <message>
      <source>Report of the zones</source>
      <translation>Relatório das zonas</translation>
    </message>
    <message>
      <source>Divides a field into zones that are alike in several maps, such as yield, conductivity and elevation, by fuzzy c-means. Every map weighs the same, whatever its unit, grid or CRS.</source>
      <translation>Divide um talhão em zonas homogêneas em vários mapas, como produtividade, condutividade e altitude, por fuzzy c-means. Todos os mapas têm o mesmo peso, qualquer que seja a unidade, a grade ou o SRC.</translation>
    </message>
    <message>
      <source>Left empty, the number of zones is chosen from 2 to 8 by the indexes FPI and NCE, which the report shows. Zones are smoothed so that a machine can drive them.</source>
      <translation>Se ficar em branco, o número de zonas é escolhido entre 2 e 8 pelos índices FPI e NCE, que o relatório mostra. As zonas são suavizadas para que uma máquina possa percorrê-las.</translation>
    </message>
    <message>
      <source>Maps</source>
      <translation>Mapas</translation>
    </message>
    <message>
      <source>The zones take the first map's cells, and are numbered by its mean, from the lowest.</source>
      <translation>As zonas usam as células do primeiro mapa, e são numeradas pela média dele, a partir da menor.</translation>
    </message>
    <message>
      <source>Number of zones</source>
      <translation>Número de zonas</translation>
    </message>
    <message>
      <source>Empty: as many as the rates, or else chosen from 2 to 8.</source>
      <translation>Em branco: tantas quantas as doses, ou então escolhido de 2 a 8.</translation>
    </message>
    <message>
      <source>One for each zone, from the first, such as 300; 200; 0.</source>
      <translation>Uma para cada zona, a partir da primeira, como 300; 200; 0.</translation>
    </message>
    <message>
      <source>Of a patch. Empty: 1% of the field. 0: no smoothing at all.</source>
      <translation>De uma mancha. Em branco: 1% do talhão. 0: nenhuma suavização.</translation>
    </message>
    <message>
      <source>Fuzziness exponent</source>
      <translation>Expoente fuzzy</translation>
    </message>
    <message>
      <source>Near 1, each cell belongs to one zone alone.</source>
      <translation>Perto de 1, cada célula pertence a uma só zona.</translation>
    </message>
    <message>
      <source>Zones</source>
      <translation>Zonas</translation>
    </message>
    <message>
      <source>Zones as a raster</source>
      <translation>Zonas em raster</translation>
    </message>
    <message>
      <source>The zones explain {percent}% of the maps' variance.</source>
      <translation>As zonas explicam {percent}% da variância dos mapas.</translation>
    </message>
    <message>
      <source>The maps' means are in the fields: {names}.</source>
      <translation>As médias dos mapas estão nos campos: {names}.</translation>
    </message>
    <message>
      <source>Zone {number}</source>
      <translation>Zona {number}</translation>
    </message>
    <message>
      <source>Spatial dependence</source>
      <translation>Dependência espacial</translation>
    </message>
    <message>
      <source>Report of the spatial dependence</source>
      <translation>Relatório da dependência espacial</translation>
    </message>
    <message>
      <source>Tests whether there is any spatial dependence, and measures its strength: the area of dependence (ADE), RD, IDE1, IDE2 and IDE3 with their classes, the corrected range and the integral scales.</source>
      <translation>Testa se há dependência espacial e mede o seu grau: a área de dependência espacial (ADE), RD, IDE1, IDE2 e IDE3 com suas classes, o alcance corrigido e as escalas integrais.</translation>
    </message>
    <message>
      <source>The indexes come from the model; for an anisotropic one the numbers are those of the major axis, and the report has both. The test fits a spherical model, or the family that you name, to the data and to every replicate.</source>
      <translation>Os índices vêm do modelo; se ele for anisotrópico, os números são os do eixo maior, e o relatório traz os dois eixos. O teste ajusta um modelo esférico, ou a família que você indicar, aos dados e a cada repetição.</translation>
    </message>
    <message>
      <source>Test</source>
      <translation>Teste</translation>
    </message>
    <message>
      <source>Replicates</source>
      <translation>Repetições</translation>
    </message>
    <message>
      <source>IDE3 measures the range against this share of the largest distance.</source>
      <translation>O IDE3 compara o alcance com esta fração da maior distância.</translation>
    </message>
    <message>
      <source>p-value</source>
      <translation>valor-p</translation>
    </message>
    <message>
      <source>Corrected range</source>
      <translation>Alcance corrigido</translation>
    </message>
    <message>
      <source>p-value of no spatial dependence: {p}.</source>
      <translation>Valor-p da ausência de dependência espacial: {p}.</translation>
    </message>
    <message>
      <source>The model has no sill, so it has no indexes. The test still holds.</source>
      <translation>O modelo não tem patamar; por isso não tem índices. O teste continua válido.</translation>
    </message>
    <message>
      <source>Validate</source>
      <translation>Validação</translation>
    </message>
    <message>
      <source>Report of the validation</source>
      <translation>Relatório da validação</translation>
    </message>
    <message>
      <source>Measures how wrong the map is, by predicting samples that were held back. Leave one out tells about filling in between samples; spatial blocks tell about wider gaps; whole lines tell about the ground between a harvester's passes. The model stays the same in every fold.</source>
      <translation>Mede o erro do mapa, predizendo amostras retiradas do conjunto. A validação cruzada (leave-one-out) avalia a interpolação entre amostras; os blocos espaciais avaliam lacunas maiores; as linhas inteiras avaliam o terreno entre as passadas de uma colhedora. O modelo é o mesmo em todas as partições.</translation>
    </message>
    <message>
      <source>The output has observed, pred, var, error (observed less predicted), zscore and fold, and the baselines idw and local_mean, and then the samples' own fields. Give a second variable to validate cokriging, or a threshold to validate indicator kriging.</source>
      <translation>A saída tem observed, pred, var, error (observado menos predito), zscore e fold, as referências idw e local_mean e, depois, os campos das próprias amostras. Informe uma segunda variável para validar a cokrigagem, ou um valor de corte para validar a krigagem indicativa.</translation>
    </message>
    <message>
      <source>For profiles or series, give the fields of the depth or the time under the advanced parameters. Whole sites then tell about the map, and gaps about the filled rows.</source>
      <translation>Para perfis ou séries, informe os campos da profundidade ou do tempo nos parâmetros avançados. Locais inteiros avaliam então o mapa, e falhas avaliam as linhas preenchidas.</translation>
    </message>
    <message>
      <source>Scheme</source>
      <translation>Esquema</translation>
    </message>
    <message>
      <source>Folds</source>
      <translation>Partições</translation>
    </message>
    <message>
      <source>Given: the indicator of exceeding it is validated, before any clipping.</source>
      <translation>Se informado: valida-se o indicador de excedê-lo, antes de limitá-lo a 0 e 1.</translation>
    </message>
    <message>
      <source>Residuals</source>
      <translation>Resíduos</translation>
    </message>
    <message>
      <source>Coverage of the 95% interval</source>
      <translation>Cobertura do intervalo de 95%</translation>
    </message>
    <message>
      <source>indicator</source>
      <translation>indicador</translation>
    </message>
    <message>
      <source>Samples are point measurements, so they are validated on point support.</source>
      <translation>As amostras são medições pontuais; por isso são validadas no suporte pontual.</translation>
    </message>
    <message>
      <source>Test samples</source>
      <translation>Amostras de teste</translation>
    </message>
    <message>
      <source>RMSE {rmse}; SER {ser}.</source>
      <translation>RMSE {rmse}; SER {ser}.</translation>
    </message>
    <message>
      <source>With a fifth of the lines held out whole: RMSE {rmse}; SER {ser}.</source>
      <translation>Com um quinto das linhas deixadas inteiras de fora: RMSE {rmse}; SER {ser}.</translation>
    </message>
    <message>
      <source>With a fifth of the sites held out whole: RMSE {rmse}; SER {ser}.</source>
      <translation>Com um quinto dos locais deixados inteiros de fora: RMSE {rmse}; SER {ser}.</translation>
    </message>
    <message>
      <source>Fit, validate and krige</source>
      <translation>Ajuste, validação e krigagem</translation>
    </message>
    <message>
      <source>Fits one model, checks it by cross-validation, and makes its map.</source>
      <translation>Ajusta um modelo, avalia-o por validação cruzada e gera o seu mapa.</translation>
    </message>
    <message>
      <source>From a yield log to a prescription</source>
      <translation>Dos dados de colheita à prescrição</translation>
    </message>
    <message>
      <source>Cleans a harvester's log, maps it, and cuts the map into classes with a rate for each, over the field's boundary and wide enough for the implement. Without breaks, the classes have equal areas.</source>
      <translation>Limpa os dados de colheita, faz o mapa e o divide em classes com uma dose para cada, sobre o contorno do talhão e com largura para o implemento. Sem limites, as classes têm áreas iguais.</translation>
    </message>
    <message>
      <source>Validation report</source>
      <translation>Relatório de validação</translation>
    </message>
    <message>
      <source>To see or change its steps, use Plugins &gt; Pepita &gt; Examples for the model builder.</source>
      <translation>Para ver ou alterar as etapas, use Complementos &gt; Pepita &gt; Exemplos para o modelador.</translation>
    </message>
    <message>
      <source>The distance from feature {id}, at the star.</source>
      <translation>A distância a partir da feição {id}, na estrela.</translation>
    </message>
    <message>
      <source>No path leads from it to the grey parts.</source>
      <translation>Nenhum caminho leva dela às partes em cinza.</translation>
    </message>
    <message>
      <source>map units</source>
      <translation>unidades do mapa</translation>
    </message>
    <message>
      <source>Distance</source>
      <translation>Distância</translation>
    </message>
    <message>
      <source>Before</source>
      <translation>Antes</translation>
    </message>
    <message>
      <source>After</source>
      <translation>Depois</translation>
    </message>
    <message>
      <source>chosen</source>
      <translation>escolhido</translation>
    </message>
    <message>
      <source>Delay (readings)</source>
      <translation>Atraso (leituras)</translation>
    </message>
    <message>
      <source>Disagreement between passes</source>
      <translation>Discordância entre passadas</translation>
    </message>
    <message>
      <source>Correlation</source>
      <translation>Correlação</translation>
    </message>
    <message>
      <source>Cells (%)</source>
      <translation>Células (%)</translation>
    </message>
    <message>
      <source>Index (lower is clearer)</source>
      <translation>Índice (menor é mais nítido)</translation>
    </message>
    <message>
      <source>Variance explained (%)</source>
      <translation>Variância explicada (%)</translation>
    </message>
    <message>
      <source>Relative log-likelihood</source>
      <translation>Log-verossimilhança relativa</translation>
    </message>
    <message>
      <source>Probability (%)</source>
      <translation>Probabilidade (%)</translation>
    </message>
    <message>
      <source>Replicates without dependence</source>
      <translation>Repetições sem dependência</translation>
    </message>
    <message>
      <source>The data</source>
      <translation>Os dados</translation>
    </message>
    <message>
      <source>Area of dependence (ADE)</source>
      <translation>Área de dependência espacial (ADE)</translation>
    </message>
    <message>
      <source>Predicted {field}</source>
      <translation>Predito: {field}</translation>
    </message>
    <message>
      <source>Observed {field}</source>
      <translation>Observado: {field}</translation>
    </message>
    <message>
      <source>Interval (%)</source>
      <translation>Intervalo (%)</translation>
    </message>
    <message>
      <source>Observations inside it (%)</source>
      <translation>Observações dentro dele (%)</translation>
    </message>
    <message>
      <source>z-score</source>
      <translation>Erro reduzido</translation>
    </message>
    <message>
      <source>Above the prediction</source>
      <translation>Acima da predição</translation>
    </message>
    <message>
      <source>Below the prediction</source>
      <translation>Abaixo da predição</translation>
    </message>
    <message>
      <source>Fall in the cross-validated RMSE (%)</source>
      <translation>Redução do RMSE da validação cruzada (%)</translation>
    </message>
    <message>
      <source>Elevation</source>
      <translation>Cota</translation>
    </message>
    <message>
      <source>Depth</source>
      <translation>Profundidade</translation>
    </message>
    <message>
      <source>Time</source>
      <translation>Tempo</translation>
    </message>
    <message>
      <source>Model</source>
      <translation>Modelo</translation>
    </message>
    <message>
      <source>Kriged</source>
      <translation>Krigado</translation>
    </message>
    <message>
      <source>95% interval</source>
      <translation>Intervalo de 95%</translation>
    </message>
    <message>
      <source>Walk</source>
      <translation>Caminhamento</translation>
    </message>
    <message>
      <source>Close pairs</source>
      <translation>Pares próximos</translation>
    </message>
    <message>
      <source>The nugget's own error</source>
      <translation>Erro do próprio efeito pepita</translation>
    </message>
    <message>
      <source>Root of the mean kriging variance</source>
      <translation>Raiz da variância média de krigagem</translation>
    </message>
    <message>
      <source>Normal</source>
      <translation>Normal</translation>
    </message>
    <message>
      <source>Quantile of the standard normal</source>
      <translation>Quantil da normal padrão</translation>
    </message>
    <message>
      <source>Local outlier</source>
      <translation>Discrepante local</translation>
    </message>
    <message>
      <source>Median of the neighbours</source>
      <translation>Mediana dos vizinhos</translation>
    </message>
    <message>
      <source>Distance along the line</source>
      <translation>Distância ao longo da linha</translation>
    </message>
    <message>
      <source>Profiles</source>
      <translation>Perfis</translation>
    </message>
    <message>
      <source>Shown in a section</source>
      <translation>Mostrados em uma seção</translation>
    </message>
    <message>
      <source>Area above (ha)</source>
      <translation>Área acima (ha)</translation>
    </message>
    <message>
      <source>Relative semivariance (no unit)</source>
      <translation>Semivariância relativa (sem unidade)</translation>
    </message>
    <message>
      <source>Semivariance of {variable}</source>
      <translation>Semivariância de {variable}</translation>
    </message>
    <message>
      <source>Sample variance</source>
      <translation>Variância amostral</translation>
    </message>
    <message>
      <source>Plausible models</source>
      <translation>Modelos plausíveis</translation>
    </message>
    <message>
      <source>Pairs</source>
      <translation>Pares</translation>
    </message>
    <message>
      <source>{azimuth}°, ratio {ratio}</source>
      <translation>{azimuth}°, razão {ratio}</translation>
    </message>
    <message>
      <source>Sill</source>
      <translation>Patamar</translation>
    </message>
    <message>
      <source>Square root of the absolute difference</source>
      <translation>Raiz quadrada da diferença absoluta</translation>
    </message>
    <message>
      <source>Covariance</source>
      <translation>Covariância</translation>
    </message>
    <message>
      <source>Kernel-smoothed</source>
      <translation>Suavizado por kernel</translation>
    </message>
    <message>
      <source>Lag to the east</source>
      <translation>Separação para leste</translation>
    </message>
    <message>
      <source>Lag to the north</source>
      <translation>Separação para norte</translation>
    </message>
    <message>
      <source>Report</source>
      <translation>Relatório</translation>
    </message>
    <message>
      <source>The computer ran out of memory.</source>
      <translation>O computador ficou sem memória.</translation>
    </message>
    <message>
      <source>Use larger cells.</source>
      <translation>Use células maiores.</translation>
    </message>
    <message>
      <source>Fewer neighbours need less.</source>
      <translation>Menos vizinhos ocupam menos.</translation>
    </message>
    <message>
      <source>Pepita met an error that it did not expect ({reason}). Please report it, with the details in the Pepita tab of the Log Messages panel.</source>
      <translation>O Pepita encontrou um erro inesperado ({reason}). Por favor, relate-o com os detalhes da aba Pepita do painel de mensagens de log.</translation>
    </message>
    <message>
      <source>{name} (m, or the projection's unit)</source>
      <translation>{name} (m, ou a unidade da projeção)</translation>
    </message>
    <message>
      <source>'{name}' must be a finite number.</source>
      <translation>'{name}' deve ser um número finito.</translation>
    </message>
    <message>
      <source>1. Data</source>
      <translation>1. Dados</translation>
    </message>
    <message>
      <source>2. Variogram and model</source>
      <translation>2. Semivariograma e modelo</translation>
    </message>
    <message>
      <source>3. Validation and tests</source>
      <translation>3. Validação e testes</translation>
    </message>
    <message>
      <source>4. Maps</source>
      <translation>4. Mapas</translation>
    </message>
    <message>
      <source>5. Decisions</source>
      <translation>5. Decisões</translation>
    </message>
    <message>
      <source>6. Examples for the model builder</source>
      <translation>6. Exemplos para o modelador</translation>
    </message>
    <message>
      <source>en</source>
      <translation>pt-BR</translation>
    </message>
    <message>
      <source>The test of normality was left out.</source>
      <translation>O teste de normalidade ficou de fora.</translation>
    </message>
    <message>
      <source>{loss} {reason}</source>
      <translation>{loss} {reason}</translation>
    </message>
    <message>
      <source>A part of Pepita does not load ({reason}). Install Pepita again. If that fails, please report it, with the Pepita tab of the Log Messages panel.</source>
      <translation>Uma parte do Pepita não carrega ({reason}). Instale o Pepita de novo. Se não resolver, relate o problema, com a aba Pepita do painel de mensagens de log.</translation>
    </message>
    <message>
      <source>QGIS has lost the definition of the CRS {name}, so distances and areas would be wrong. Save the project, close QGIS and open it again.</source>
      <translation>O QGIS perdeu a definição do SRC {name}, e as distâncias e áreas sairiam erradas. Salve o projeto, feche o QGIS e abra-o de novo.</translation>
    </message>
    <message>
      <source>The CRS '{name}' is unknown. Give a code such as EPSG:31983.</source>
      <translation>O SRC '{name}' é desconhecido. Informe um código como EPSG:31983.</translation>
    </message>
    <message>
      <source>The samples have no CRS, so the map cannot be put in another. Assign them one first.</source>
      <translation>As amostras não têm SRC; por isso o mapa não pode ser posto em outro. Atribua antes um SRC a elas.</translation>
    </message>
    <message>
      <source>'{name}' differs from the template's. Leave one of them empty.</source>
      <translation>'{name}' difere do raster de referência. Deixe um dos dois em branco.</translation>
    </message>
    <message>
      <source>equal area</source>
      <translation>equivalente</translation>
    </message>
    <message>
      <source>Writing to '{path}' would erase the other layers in it. Use a new file, or Save to GeoPackage, which asks for a layer name.</source>
      <translation>Gravar em '{path}' apagaria as outras camadas do arquivo. Use um arquivo novo, ou Salvar em GeoPackage, que pede o nome da camada.</translation>
    </message>
    <message>
      <source>rows kept: {found} of {count}</source>
      <translation>linhas gravadas: {found} de {count}</translation>
    </message>
    <message>
      <source>it is no database that can be changed</source>
      <translation>não é um banco de dados que possa ser alterado</translation>
    </message>
    <message>
      <source>'{path}' could not be written ({reason}). Check that the folder is writable, that the disk has room and that no other program has the file open.</source>
      <translation>Não foi possível gravar '{path}' ({reason}). Verifique se a pasta aceita gravação, se há espaço no disco e se nenhum outro programa está com o arquivo aberto.</translation>
    </message>
    <message>
      <source>'{path}' could not be written ({reason}).</source>
      <translation>Não foi possível gravar '{path}' ({reason}).</translation>
    </message>
    <message>
      <source>'{path}' cannot be the name of a file here ({reason}). Give a shorter or plainer one.</source>
      <translation>'{path}' não pode ser o nome de um arquivo aqui ({reason}). Dê um nome mais curto ou mais simples.</translation>
    </message>
    <message>
      <source>it holds a control character</source>
      <translation>ele contém um caractere de controle</translation>
    </message>
    <message>
      <source>Windows forbids '{name}'</source>
      <translation>o Windows proíbe '{name}'</translation>
    </message>
    <message>
      <source>Two outputs would be written to the layer '{name}' of '{path}'. Give each its own name.</source>
      <translation>Duas saídas seriam gravadas na camada '{name}' de '{path}'. Dê um nome a cada uma.</translation>
    </message>
    <message>
      <source>'{path}' is a file. Give a folder.</source>
      <translation>'{path}' é um arquivo. Informe uma pasta.</translation>
    </message>
    <message>
      <source>The format of '{path}' cannot be written with decimal values. Use .tif.</source>
      <translation>O formato de '{path}' não pode ser gravado com valores decimais. Use .tif.</translation>
    </message>
    <message>
      <source>The format of '{path}' holds one band, and {count} are needed. Use .tif.</source>
      <translation>O formato de '{path}' comporta uma banda, e são precisas {count}. Use .tif.</translation>
    </message>
    <message>
      <source>The outputs could not be written, nor the earlier files put back. They are safe as: {paths}.</source>
      <translation>Não foi possível gravar as saídas nem repor os arquivos anteriores. Eles estão a salvo como: {paths}.</translation>
    </message>
    <message>
      <source>Two outputs would be written to '{path}'. Give each its own file.</source>
      <translation>Duas saídas seriam gravadas em '{path}'. Dê a cada uma seu próprio arquivo.</translation>
    </message>
    <message>
      <source>Writing to '{path}' would replace an input, or one of its files. Give the output another name.</source>
      <translation>Gravar em '{path}' substituiria uma entrada, ou um de seus arquivos. Dê outro nome à saída.</translation>
    </message>
    <message>
      <source>Writing '{path}' would also write '{other}', which is not its own. Give the output another name.</source>
      <translation>Gravar '{path}' também gravaria '{other}', que não é dele. Dê outro nome à saída.</translation>
    </message>
    <message>
      <source>'{path}' is a folder or a virtual path. Give a file name.</source>
      <translation>'{path}' é uma pasta ou um caminho virtual. Informe um nome de arquivo.</translation>
    </message>
    <message>
      <source>'{name}' cannot be the name of a layer ({reason}).</source>
      <translation>'{name}' não pode ser o nome de uma camada ({reason}).</translation>
    </message>
    <message>
      <source>The format of '{path}' cannot hold a table without geometry. Use .gpkg, .csv or .xlsx.</source>
      <translation>O formato de '{path}' não comporta uma tabela sem geometria. Use .gpkg, .csv ou .xlsx.</translation>
    </message>
    <message>
      <source>The format of '{path}' cannot hold this output ({reason}). Use .gpkg.</source>
      <translation>O formato de '{path}' não comporta esta saída ({reason}). Use .gpkg.</translation>
    </message>
    <message>
      <source>its names or values cannot be read back</source>
      <translation>os nomes ou valores não podem ser lidos de volta</translation>
    </message>
    <message>
      <source>The layer '{name}' cannot be brought into the samples' CRS. Check that its own CRS is the right one.</source>
      <translation>A camada '{name}' não pode ser levada ao SRC das amostras. Confira se o SRC dela está certo.</translation>
    </message>
    <message>
      <source>The layer '{name}' has invalid geometries (features {ids}), so it is not clear where a path may go. Repair them with Fix geometries.</source>
      <translation>A camada '{name}' tem geometrias inválidas (feições {ids}), então não está claro por onde um caminho pode passar. Corrija-as com Corrigir geometrias.</translation>
    </message>
    <message>
      <source>The layer '{name}' has no polygon with an area. If it is a line around the area, convert it with Lines to polygons.</source>
      <translation>A camada '{name}' não tem polígono com área. Se for uma linha ao redor da área, converta-a com Linhas para polígonos.</translation>
    </message>
    <message>
      <source>The layer '{name}' is empty: it has no line or polygon.</source>
      <translation>A camada '{name}' está vazia: não tem linha nem polígono.</translation>
    </message>
    <message>
      <source>The layer '{name}' has empty geometries (features {ids}). Draw them, or take them out with Remove null geometries.</source>
      <translation>A camada '{name}' tem geometrias vazias (feições {ids}). Desenhe-as, ou retire-as com Remover geometrias nulas.</translation>
    </message>
    <message>
      <source>Fields with no name in '{column}', which go by their features' numbers: {names}.</source>
      <translation>Talhões sem nome em '{column}', que levam o número da sua feição: {names}.</translation>
    </message>
    <message>
      <source>'{name}' cannot be read as a raster file. Save it as a GeoTIFF first.</source>
      <translation>'{name}' não pode ser lido como arquivo raster. Salve-o antes como GeoTIFF.</translation>
    </message>
    <message>
      <source>Classes of '{name}' at the samples: {count}. There must be from 2 to {most}. Check that it covers the samples, and give a raster of quantities under Covariates.</source>
      <translation>Classes de '{name}' nas amostras: {count}. Deve haver de 2 a {most}. Verifique se o raster cobre as amostras, e informe um raster de quantidades em Covariáveis.</translation>
    </message>
    <message>
      <source>Each class of '{name}' has a mean of its own: {codes}. Places in a class with no sample get no value.</source>
      <translation>Cada classe de '{name}' tem sua própria média: {codes}. Locais em uma classe sem amostras ficam sem valor.</translation>
    </message>
    <message>
      <source>The field '{field}' holds no numbers, only text such as {examples}. Choose another.</source>
      <translation>O campo '{field}' não tem números, só texto, como {examples}. Escolha outro.</translation>
    </message>
    <message>
      <source>Texts in '{field}' that are not numbers, and count as having no value: {count}, such as {examples} (features {ids}). Write a result below a detection limit with that limit, as &lt;0.05.</source>
      <translation>Textos em '{field}' que não são números e contam como sem valor: {count}, como {examples} (feições {ids}). Escreva um resultado abaixo do limite de detecção com esse limite, como &lt;0,05.</translation>
    </message>
    <message>
      <source>The layer '{name}' does not hold points. Use 'Import a table' for a table of coordinates, or Centroids for polygons.</source>
      <translation>A camada '{name}' não é de pontos. Use 'Importar tabela' para uma tabela de coordenadas, ou Centroides para polígonos.</translation>
    </message>
    <message>
      <source>The layer '{name}' has no CRS, so its coordinates are taken as planar. If they are longitude and latitude, assign it a CRS first.</source>
      <translation>A camada '{name}' não tem SRC; por isso suas coordenadas são tomadas como planas. Se forem longitude e latitude, atribua antes um SRC.</translation>
    </message>
    <message>
      <source>Features with several points, each of which was given the feature's value: {count} (features {ids}).</source>
      <translation>Feições com vários pontos, cada um dos quais recebeu o valor da feição: {count} (feições {ids}).</translation>
    </message>
    <message>
      <source>The polygons of '{name}' cannot be brought into the map's CRS. Check that the layer's CRS is the right one.</source>
      <translation>Não é possível levar os polígonos de '{name}' ao SRC do mapa. Verifique se o SRC da camada está certo.</translation>
    </message>
    <message>
      <source>Invalid polygons in '{name}', repaired for this calculation: {count} (features {ids}).</source>
      <translation>Polígonos inválidos em '{name}', corrigidos para este cálculo: {count} (feições {ids}).</translation>
    </message>
    <message>
      <source>The layer '{name}' gives no features. Check its filter, and whether only selected features were asked for.</source>
      <translation>A camada '{name}' não fornece feições. Verifique o filtro dela, e se foram pedidas apenas as feições selecionadas.</translation>
    </message>
    <message>
      <source>The layer '{name}' has no fields. If it is a text file that QGIS could not read, open it with 'Import a table'.</source>
      <translation>A camada '{name}' não tem campos. Se for um arquivo de texto que o QGIS não conseguiu ler, abra-o com 'Importar tabela'.</translation>
    </message>
    <message>
      <source>The layer '{name}' has no field '{field}'. Its fields are: {fields}.</source>
      <translation>A camada '{name}' não tem o campo '{field}'. Seus campos são: {fields}.</translation>
    </message>
    <message>
      <source>'{name}' is only a part of the time: {others} went unused. For the whole time, choose a field that joins them, such as the one that 'Import a table' adds.</source>
      <translation>'{name}' é só uma parte do tempo, e faltou usar {others}. Para o tempo completo, escolha um campo que junte as partes, como o que 'Importar tabela' acrescenta.</translation>
    </message>
    <message>
      <source>The layer '{name}' has no polygon to serve as a stratum.</source>
      <translation>A camada '{name}' não tem polígono que sirva de estrato.</translation>
    </message>
    <message>
      <source>Features of '{name}' with no area, which are no strata: {count} (features {ids}).</source>
      <translation>Feições de '{name}' sem área, que não são estratos: {count} (feições {ids}).</translation>
    </message>
    <message>
      <source>The raster could not be opened, or has no cells of its own. Use a file.</source>
      <translation>Não foi possível abrir o raster, ou ele não tem células próprias. Use um arquivo.</translation>
    </message>
    <message>
      <source>'{name}' has over {most} million cells, so squares of {side} x {side} were averaged.</source>
      <translation>'{name}' tem mais de {most} milhões de células; por isso foi usada a média de quadrados de {side} x {side}.</translation>
    </message>
    <message>
      <source>'{name}' has several bands. The first is used.</source>
      <translation>'{name}' tem várias bandas. A primeira é usada.</translation>
    </message>
    <message>
      <source>Only one of '{name}' and '{first}' has a CRS, so they are taken to share it.</source>
      <translation>Só um entre '{name}' e '{first}' tem SRC; por isso supõe-se que seja o mesmo.</translation>
    </message>
    <message>
      <source>Columns of numbers: {names}.</source>
      <translation>Colunas de números: {names}.</translation>
    </message>
    <message>
      <source>Columns of text: {names}.</source>
      <translation>Colunas de texto: {names}.</translation>
    </message>
    <message>
      <source>'{name}' stays text: it holds codes such as {code}.</source>
      <translation>'{name}' fica como texto: contém códigos como {code}.</translation>
    </message>
    <message>
      <source>'{name}' stays text, because its numbers have different units: {units}. Convert them to one.</source>
      <translation>'{name}' continua como texto, porque seus números têm unidades diferentes: {units}. Converta-os para uma só.</translation>
    </message>
    <message>
      <source>'{name}' stays text, to keep its results beyond a limit: {texts} ({count} in all). Pepita can use them.</source>
      <translation>'{name}' fica como texto, para manter os resultados além de um limite: {texts} ({count} ao todo). O Pepita pode usá-los.</translation>
    </message>
    <message>
      <source>'{name}' stays text, because it holds {texts} ({count} in all; rows: {rows}). Pepita can use its numbers, and results below a limit, such as &lt;0.05. It will leave out rows with other text.</source>
      <translation>'{name}' fica como texto, porque contém {texts} ({count} ao todo; linhas: {rows}). O Pepita pode usar seus números, e os resultados abaixo de um limite, como &lt;0,05. As linhas com outros textos ficarão de fora.</translation>
    </message>
    <message>
      <source>In '{name}', {texts} was read as no value ({count} in all; rows: {rows}).</source>
      <translation>Em '{name}', {texts} foi lido como sem valor ({count} ao todo; linhas: {rows}).</translation>
    </message>
    <message>
      <source>The table has no column '{name}'. Choose one of: {names}.</source>
      <translation>A tabela não tem a coluna '{name}'. Escolha uma destas: {names}.</translation>
    </message>
    <message>
      <source>'{name}' was given for both x and y. Choose two columns.</source>
      <translation>'{name}' foi informada para x e também para y. Escolha duas colunas.</translation>
    </message>
    <message>
      <source>The columns with the coordinates were not recognised. Give the X and Y columns by name or position. If there are none, choose a layer under 'Places from', such as a sampling plan with the same sample numbers. The table has: {names}.</source>
      <translation>As colunas das coordenadas não foram reconhecidas. Informe as colunas X e Y por nome ou posição. Se não houver, escolha uma 'Camada dos locais', como um plano de amostragem com os mesmos números de amostra. A tabela tem: {names}.</translation>
    </message>
    <message>
      <source>Column '{x}' was taken as x and '{y}' as y.</source>
      <translation>A coluna '{x}' foi tomada como x e '{y}' como y.</translation>
    </message>
    <message>
      <source>The table has no header, so x and y are a guess. If it is wrong, give the X and Y columns by position, counting from 1, or choose a layer under 'Places from'.</source>
      <translation>A tabela não tem cabeçalho; por isso x e y são um palpite. Se estiver errado, informe as colunas X e Y pela posição, a partir de 1, ou escolha uma 'Camada dos locais'.</translation>
    </message>
    <message>
      <source>No row has numbers in both '{x}' and '{y}': row {row} holds '{first}' and '{second}'. Choose other columns, or write the coordinates as plain numbers or as degrees, minutes and seconds.</source>
      <translation>Nenhuma linha tem números em '{x}' e em '{y}': a linha {row} contém '{first}' e '{second}'. Escolha outras colunas, ou escreva as coordenadas como números simples ou em graus, minutos e segundos.</translation>
    </message>
    <message>
      <source>Rows without usable coordinates were left out: {count} of {total} (rows: {rows}). To include them, give each a number for x and for y.</source>
      <translation>Linhas sem coordenadas utilizáveis ficaram de fora: {count} de {total} (linhas: {rows}). Para incluí-las, dê a cada uma um número para x e para y.</translation>
    </message>
    <message>
      <source>In '{name}', {text} was read as a decimal, although the sheet has text with decimal commas. If the point separates thousands, convert the column to numbers in the spreadsheet.</source>
      <translation>Em '{name}', {text} foi lido como decimal, embora a planilha tenha texto com vírgulas decimais. Se o ponto separa milhares, converta a coluna em números na planilha.</translation>
    </message>
    <message>
      <source>In '{name}', {text} was read as {value}, because other columns have '{mark}' as their decimal mark. If that is wrong, choose the decimal mark in the advanced parameters.</source>
      <translation>Em '{name}', {text} foi lido como {value}, porque outras colunas têm '{mark}' como separador decimal. Se estiver errado, escolha o separador decimal nos parâmetros avançados.</translation>
    </message>
    <message>
      <source>In '{name}', {text} was read as a decimal, although other columns have another decimal mark. If it means {value}, choose the decimal mark in the advanced parameters.</source>
      <translation>Em '{name}', {text} foi lido como decimal, embora outras colunas tenham outro separador decimal. Se significar {value}, escolha o separador decimal nos parâmetros avançados.</translation>
    </message>
    <message>
      <source>The encoding '{name}' is unknown. Use a name such as UTF-8, Windows-1252 or MacRoman, or leave it empty.</source>
      <translation>A codificação '{name}' é desconhecida. Use um nome como UTF-8, Windows-1252 ou MacRoman, ou deixe em branco.</translation>
    </message>
    <message>
      <source>The file is not valid {name} near row {row}. Choose another encoding, or save the file again as UTF-8.</source>
      <translation>O arquivo não é {name} válido perto da linha {row}. Escolha outra codificação, ou salve o arquivo de novo como UTF-8.</translation>
    </message>
    <message>
      <source>The file is neither text nor a spreadsheet. Save the table as CSV or xlsx.</source>
      <translation>O arquivo não é texto nem planilha. Salve a tabela como CSV ou xlsx.</translation>
    </message>
    <message>
      <source>Text that is not UTF-8 was read as Windows-1252. If accents look wrong, choose the encoding in the advanced parameters.</source>
      <translation>O texto que não é UTF-8 foi lido como Windows-1252. Se os acentos parecerem errados, escolha a codificação nos parâmetros avançados.</translation>
    </message>
    <message>
      <source>'{name}' was converted to decimal degrees.</source>
      <translation>'{name}' foi convertida para graus decimais.</translation>
    </message>
    <message>
      <source>'{name}' holds {text}, which belongs to the other coordinate. Give the longitude as the X column and the latitude as the Y column, or correct that value.</source>
      <translation>'{name}' contém {text}, que pertence à outra coordenada. Informe a longitude como coluna X e a latitude como coluna Y, ou corrija esse valor.</translation>
    </message>
    <message>
      <source>These columns were joined as degrees and their parts: {names}.</source>
      <translation>Estas colunas foram unidas como graus e suas frações: {names}.</translation>
    </message>
    <message>
      <source>'{name}' takes its hemisphere from '{other}'.</source>
      <translation>O hemisfério de '{name}' vem de '{other}'.</translation>
    </message>
    <message>
      <source>'{name}' was read as degrees and minutes, DDMM.MMMM, as receivers write them.</source>
      <translation>'{name}' foi lida como graus e minutos, GGMM.MMMM, como os receptores escrevem.</translation>
    </message>
    <message>
      <source>{text} Only '{other}' shows that. If it holds decimal degrees, write both so.</source>
      <translation>{text} Só '{other}' indica isso. Se a coluna tiver graus decimais, escreva as duas assim.</translation>
    </message>
    <message>
      <source>Rows in which '{name}' has no hemisphere were taken as north or east: {rows}. If that is wrong, add their letters.</source>
      <translation>As linhas em que '{name}' não tem hemisfério foram tomadas como norte ou leste: {rows}. Se estiver errado, acrescente as letras.</translation>
    </message>
    <message>
      <source>The name '{name}' says south or west, but its values have both signs. Rename the column, with south and west as negative numbers.</source>
      <translation>O nome '{name}' indica sul ou oeste, mas os valores têm os dois sinais. Renomeie a coluna, com sul e oeste como números negativos.</translation>
    </message>
    <message>
      <source>The name '{name}' says south or west, so its values were made negative.</source>
      <translation>O nome '{name}' indica sul ou oeste; por isso os valores passaram a ser negativos.</translation>
    </message>
    <message>
      <source>A quotation mark opens in row {row} and does not close there, which hides the rows after it. Close it or remove it.</source>
      <translation>Há aspas que abrem na linha {row} e não fecham nela, o que esconde as linhas seguintes. Feche-as ou remova-as.</translation>
    </message>
    <message>
      <source>'{path}' could not be read ({reason}). Check the path, and close the file in other programs.</source>
      <translation>Não foi possível ler '{path}' ({reason}). Verifique o caminho, e feche o arquivo nos outros programas.</translation>
    </message>
    <message>
      <source>No CRS was given, so longitude and latitude were taken as WGS 84 (EPSG:4326). Choose the CRS if they are in another datum.</source>
      <translation>Nenhum SRC foi informado; por isso longitude e latitude foram tomadas como WGS 84 (EPSG:4326). Escolha o SRC se estiverem em outro datum.</translation>
    </message>
    <message>
      <source>No CRS was given, so the layer has none and its coordinates are taken as planar. Choose the CRS if they are degrees, or to show them with other layers.</source>
      <translation>Nenhum SRC foi informado; por isso a camada fica sem SRC e suas coordenadas são tomadas como planas. Escolha o SRC se forem graus, ou para exibi-las com outras camadas.</translation>
    </message>
    <message>
      <source>'{x}' and '{y}' look like degrees, but {crs} is a projected CRS. If they are longitude and latitude, choose a geographic CRS such as EPSG:4326.</source>
      <translation>'{x}' e '{y}' parecem graus, mas {crs} é um SRC projetado. Se forem longitude e latitude, escolha um SRC geográfico, como EPSG:4326.</translation>
    </message>
    <message>
      <source>Longitude and latitude seem swapped: '{y}' goes beyond 90 degrees (rows: {rows}). Give '{y}' as the X column and '{x}' as the Y column.</source>
      <translation>Longitude e latitude parecem trocadas: '{y}' passa de 90 graus (linhas: {rows}). Informe '{y}' como coluna X e '{x}' como coluna Y.</translation>
    </message>
    <message>
      <source>'{x}' and '{y}' hold values that cannot be longitude and latitude, such as {point} (rows: {rows}). Correct those rows or, if the coordinates are in metres or feet, choose their projected CRS.</source>
      <translation>'{x}' e '{y}' têm valores que não podem ser longitude e latitude, como {point} (linhas: {rows}). Corrija essas linhas ou, se as coordenadas estiverem em metros ou pés, escolha o SRC projetado delas.</translation>
    </message>
    <message>
      <source>Column names that are repeated, are reserved by GeoPackage or hold a semicolon were changed: {changes}.</source>
      <translation>Nomes de colunas repetidos, reservados pelo GeoPackage ou com ponto e vírgula foram alterados: {changes}.</translation>
    </message>
    <message>
      <source>The file has no rows of data. Check that it is the right file.</source>
      <translation>O arquivo não tem linhas de dados. Verifique se é o arquivo certo.</translation>
    </message>
    <message>
      <source>The header takes up several rows: {rows}. They gave the names: {names}.</source>
      <translation>O cabeçalho ocupa várias linhas: {rows}. Delas vieram os nomes: {names}.</translation>
    </message>
    <message>
      <source>Row {row} was taken as the header, although it holds numbers. If it is a sample, add a row of names above it.</source>
      <translation>A linha {row} foi tomada como cabeçalho, embora tenha números. Se for uma amostra, acrescente acima dela uma linha de nomes.</translation>
    </message>
    <message>
      <source>Rows above the table were skipped: {rows}.</source>
      <translation>Linhas acima da tabela foram ignoradas: {rows}.</translation>
    </message>
    <message>
      <source>Rows that start with # were skipped: {rows}.</source>
      <translation>Linhas que começam com # foram ignoradas: {rows}.</translation>
    </message>
    <message>
      <source>Rows that look like samples were left out, as they stand above the header or start with #: {rows}. To include them, move them down or remove the #.</source>
      <translation>Linhas que parecem amostras ficaram de fora, pois estão acima do cabeçalho ou começam com #: {rows}. Para incluí-las, mova-as para baixo ou tire o #.</translation>
    </message>
    <message>
      <source>Rows at the end that are labelled as totals or statistics were left out: {rows}. If they are samples, rename them.</source>
      <translation>Linhas finais identificadas como totais ou estatísticas ficaram de fora: {rows}. Se forem amostras, mude o nome delas.</translation>
    </message>
    <message>
      <source>The table has {width} columns, but these rows have more values: {rows}. Name every column, and put quotation marks around values that contain the separator, such as decimal commas in a file separated by commas.</source>
      <translation>A tabela tem {width} colunas, mas estas linhas têm mais valores: {rows}. Dê nome a todas as colunas e ponha entre aspas os valores que contêm o separador, como vírgulas decimais em um arquivo separado por vírgulas.</translation>
    </message>
    <message>
      <source>The table has {width} columns, but these rows have fewer values: {rows}. Spaces do not show which is missing. Write NA in the gaps and remove spaces from the column names, or save the table as CSV.</source>
      <translation>A tabela tem {width} colunas, mas estas linhas têm menos valores: {rows}. Os espaços não mostram qual falta. Escreva NA nas lacunas e tire os espaços dos nomes das colunas, ou salve a tabela como CSV.</translation>
    </message>
    <message>
      <source>These rows end early, so their last columns were left empty: {rows}. Check that nothing is missing from their middle.</source>
      <translation>Estas linhas terminam antes; por isso suas últimas colunas ficaram vazias: {rows}. Verifique se não falta nada no meio delas.</translation>
    </message>
    <message>
      <source>The file is a web page or XML with no table in it. Open it in a spreadsheet, and save it as xlsx or CSV.</source>
      <translation>O arquivo é uma página da web ou um XML sem nenhuma tabela. Abra-o em uma planilha e salve-o como xlsx ou CSV.</translation>
    </message>
    <message>
      <source>The file has {count} tables, and number {number} was read.</source>
      <translation>O arquivo tem {count} tabelas, e a de número {number} foi lida.</translation>
    </message>
    <message>
      <source>{text} Others seem to hold samples too. To read one, save it as xlsx or CSV.</source>
      <translation>{text} Outras também parecem ter amostras. Para ler uma delas, salve-a como xlsx ou CSV.</translation>
    </message>
    <message>
      <source>Column '{column}' was matched to the field '{field}' of '{name}'.</source>
      <translation>A coluna '{column}' foi ligada ao campo '{field}' de '{name}'.</translation>
    </message>
    <message>
      <source>The rows take whole shapes. To krige them, first run QGIS's Point on surface.</source>
      <translation>As linhas recebem as geometrias inteiras. Para a krigagem, rode antes o Ponto na superfície do QGIS.</translation>
    </message>
    <message>
      <source>The layer '{name}' has no geometries. Choose one of points or polygons.</source>
      <translation>A camada '{name}' não tem geometrias. Escolha uma de pontos ou de polígonos.</translation>
    </message>
    <message>
      <source>Features of '{name}' with no key or no geometry were not used: {ids}.</source>
      <translation>Feições de '{name}' sem chave ou sem geometria não foram usadas: {ids}.</translation>
    </message>
    <message>
      <source>No key of the table is among the places. The table has {keys}, and the places have {others}. Choose other keys, or write them alike.</source>
      <translation>Nenhuma chave da tabela está entre os locais. A tabela tem {keys}, e os locais têm {others}. Escolha outras chaves, ou escreva-as do mesmo modo.</translation>
    </message>
    <message>
      <source>Rows whose keys are not in '{name}' were left out: {keys} (rows: {rows}). Write those keys as the layer does.</source>
      <translation>Linhas cujas chaves não estão em '{name}' ficaram de fora: {keys} (linhas: {rows}). Escreva essas chaves como na camada.</translation>
    </message>
    <message>
      <source>Rows without a key were left out: {rows}. To include them, write the key in every row.</source>
      <translation>Linhas sem chave ficaram de fora: {rows}. Para incluí-las, escreva a chave em todas as linhas.</translation>
    </message>
    <message>
      <source>Places in '{name}' that have no row in the table: {keys} ({count} in all).</source>
      <translation>Locais de '{name}' sem linha na tabela: {keys} ({count} ao todo).</translation>
    </message>
    <message>
      <source>Cells whose formulas were never calculated were left empty: {cells}. Open the workbook in a spreadsheet, and save it again.</source>
      <translation>Células cujas fórmulas nunca foram calculadas ficaram vazias: {cells}. Abra o arquivo em um editor de planilhas e salve-o de novo.</translation>
    </message>
    <message>
      <source>Only the sheet '{name}' was read, but these seem to hold samples too: {names}. To read one of them, choose the sheet.</source>
      <translation>Só a planilha '{name}' foi lida, mas estas também parecem ter amostras: {names}. Para ler uma delas, escolha a planilha.</translation>
    </message>
    <message>
      <source>The sheet '{name}' was read. The workbook has: {names}.</source>
      <translation>Foi lida a planilha '{name}'. A pasta de trabalho tem: {names}.</translation>
    </message>
    <message>
      <source>'{path}' could not be opened as a spreadsheet: it may be empty, damaged, protected by a password or have the wrong extension. Save it again as xlsx or CSV.</source>
      <translation>Não foi possível abrir '{path}' como planilha: o arquivo pode estar vazio, danificado, protegido por senha ou com a extensão errada. Salve-o de novo como xlsx ou CSV.</translation>
    </message>
    <message>
      <source>The workbook has no sheet '{name}'. Choose one of: {names}.</source>
      <translation>A pasta de trabalho não tem a planilha '{name}'. Escolha uma destas: {names}.</translation>
    </message>
    <message>
      <source>Rows of the text file that QGIS left out of the layer, as it cannot read their coordinates: {count}. 'Import a table' names them.</source>
      <translation>Linhas do arquivo de texto que o QGIS deixou fora da camada por não conseguir ler suas coordenadas: {count}. 'Importar tabela' diz quais são.</translation>
    </message>
    <message>
      <source>The layer's own fields were renamed to make room: {changes}.</source>
      <translation>Campos da própria camada foram renomeados para dar lugar: {changes}.</translation>
    </message>
    <message>
      <source>The layer already has fields with such names, so the results are in: {names}.</source>
      <translation>A camada já tem campos com esses nomes, portanto os resultados estão em: {names}.</translation>
    </message>
    <message>
      <source>Texts that a spreadsheet would run as formulas were given a leading apostrophe: {count}.</source>
      <translation>Textos que uma planilha executaria como fórmulas receberam um apóstrofo inicial: {count}.</translation>
    </message>
    <message>
      <source>The format of '{path}' shortened names or values. A GeoPackage keeps them all. The changes: {reason}</source>
      <translation>O formato de '{path}' encurtou nomes ou valores. Um GeoPackage guarda todos. As mudanças: {reason}</translation>
    </message>
    <message>
      <source>{field}: prediction</source>
      <translation>{field}: predição</translation>
    </message>
    <message>
      <source>Map of {field}</source>
      <translation>Mapa de {field}</translation>
    </message>
    <message>
      <source>{field}: variance</source>
      <translation>{field}: variância</translation>
    </message>
    <message>
      <source>Kriging variance of {field}</source>
      <translation>Variância de krigagem de {field}</translation>
    </message>
    <message>
      <source>{field}: trend</source>
      <translation>{field}: tendência</translation>
    </message>
    <message>
      <source>Each cell is the mean of {side} x {side} points.</source>
      <translation>Cada célula é a média de {side} x {side} pontos.</translation>
    </message>
    <message>
      <source>Cells left empty because a covariate has no value there: {count} ({names}).</source>
      <translation>Células que ficaram vazias porque uma covariável não tem valor ali: {count} ({names}).</translation>
    </message>
    <message>
      <source>No cell centre lies inside the mask, the outline, the hull and the covariates. Check that they overlap the extent, or use smaller cells.</source>
      <translation>Nenhum centro de célula fica dentro da máscara, da área amostrada, da envoltória e das covariáveis. Confira se elas se sobrepõem à extensão, ou use células menores.</translation>
    </message>
    <message>
      <source>Patches: {count}.</source>
      <translation>Manchas: {count}.</translation>
    </message>
    <message>
      <source>Raise the smallest area.</source>
      <translation>Aumente a área mínima.</translation>
    </message>
    <message>
      <source>Give the implement's width.</source>
      <translation>Informe a largura do implemento.</translation>
    </message>
    <message>
      <source>So many patches are hard to drive.</source>
      <translation>Tantas manchas são difíceis de aplicar.</translation>
    </message>
    <message>
      <source>The map cannot be brought into the polygons' CRS. Choose another.</source>
      <translation>Não é possível levar o mapa ao SRC dos polígonos. Escolha outro.</translation>
    </message>
    <message>
      <source>Area: {area} ha</source>
      <translation>Área: {area} ha</translation>
    </message>
    <message>
      <source>Total: {total}</source>
      <translation>Total: {total}</translation>
    </message>
    <message>
      <source>Total of product, as rate times hectares: {total}.</source>
      <translation>Total de produto, como dose vezes hectares: {total}.</translation>
    </message>
    <message>
      <source>Cost: {cost}.</source>
      <translation>Custo: {cost}.</translation>
    </message>
    <message>
      <source>it was cut short</source>
      <translation>o arquivo ficou incompleto</translation>
    </message>
    <message>
      <source>The format of '{path}' keeps 7 significant digits. GeoTIFF keeps them all.</source>
      <translation>O formato de '{path}' guarda 7 algarismos significativos. O GeoTIFF guarda todos.</translation>
    </message>
    <message>
      <source>'{path}' could not be written so that it reads back. Check that the disk has room, or use .tif.</source>
      <translation>Não foi possível gravar '{path}' de modo que possa ser lido de volta. Verifique se há espaço no disco, ou use .tif.</translation>
    </message>
    <message>
      <source>The format of '{path}' keeps no CRS. GeoTIFF does.</source>
      <translation>O formato de '{path}' não guarda o SRC. O GeoTIFF guarda.</translation>
    </message>
    <message>
      <source>The format of '{path}' cannot mark empty cells, so they hold {value}. GeoTIFF can.</source>
      <translation>O formato de '{path}' não marca células vazias; por isso elas contêm {value}. O GeoTIFF marca.</translation>
    </message>
    <message>
      <source>The format of '{path}' needs two rows and two columns at least. Use .tif.</source>
      <translation>O formato de '{path}' exige pelo menos duas linhas e duas colunas. Use .tif.</translation>
    </message>
    <message>
      <source>The rasters would take about {size} GB, and the disk of '{path}' has {free} GB free. Use larger cells or fewer bands, or save them on another disk.</source>
      <translation>Os rasters ocupariam cerca de {size} GB, e o disco de '{path}' tem {free} GB livres. Use células maiores ou menos bandas, ou salve-os em outro disco.</translation>
    </message>
    <message>
      <source>Shapefiles</source>
      <translation>Shapefiles</translation>
    </message>
    <message>
      <source>ISOXML, version 3</source>
      <translation>ISOXML, versão 3</translation>
    </message>
    <message>
      <source>Shapefiles for John Deere</source>
      <translation>Shapefiles para John Deere</translation>
    </message>
    <message>
      <source>Shapefiles for Stara Topper</source>
      <translation>Shapefiles para Stara Topper</translation>
    </message>
    <message>
      <source>Shapefiles for Trimble CFX-750 and FmX</source>
      <translation>Shapefiles para Trimble CFX-750 e FmX</translation>
    </message>
    <message>
      <source>Shapefiles for Trimble GFX</source>
      <translation>Shapefiles para Trimble GFX</translation>
    </message>
    <message>
      <source>Shapefiles for Case IH and New Holland</source>
      <translation>Shapefiles para Case IH e New Holland</translation>
    </message>
    <message>
      <source>Shapefiles for Raven Viper</source>
      <translation>Shapefiles para Raven Viper</translation>
    </message>
    <message>
      <source>ISOXML, version 4</source>
      <translation>ISOXML, versão 4</translation>
    </message>
    <message>
      <source>A terminal was chosen but no folder, so nothing is written for it.</source>
      <translation>Foi escolhido um monitor, mas nenhuma pasta, e por isso nada é gravado para ele.</translation>
    </message>
    <message>
      <source>The map has no CRS, so a machine cannot find this prescription's place.</source>
      <translation>O mapa não tem SRC; por isso a máquina não encontrará o local desta prescrição.</translation>
    </message>
    <message>
      <source>Product</source>
      <translation>Produto</translation>
    </message>
    <message>
      <source>ISOXML tasks in '{folder}': {count}. They ask for nothing outside the field, and for its mean rate when the position is lost.</source>
      <translation>Tarefas ISOXML em '{folder}': {count}. Elas pedem dose zero fora do talhão, e a dose média dele quando se perde a posição.</translation>
    </message>
    <message>
      <source>Shapefiles in '{folder}': {count}. They are in WGS 84, with the rate in 'rate'.</source>
      <translation>Shapefiles em '{folder}': {count}. Estão em WGS 84, com a dose em 'rate'.</translation>
    </message>
    <message>
      <source>'{path}' is not a prescription of Pepita's, and may hold a boundary or a machine's records. Move it, or choose another folder.</source>
      <translation>'{path}' não é uma prescrição do Pepita, e pode conter um contorno ou os registros de uma máquina. Mova o arquivo, ou escolha outra pasta.</translation>
    </message>
    <message>
      <source>Earlier prescriptions in the folder were replaced: {names}. To keep another product's, give each its own folder.</source>
      <translation>Prescrições anteriores na pasta foram substituídas: {names}. Para preservar as de outro produto, dê a cada um a sua pasta.</translation>
    </message>
    <message>
      <source>{field}: mean and total by polygon</source>
      <translation>{field}: média e total por polígono</translation>
    </message>
    <message>
      <source>{field}: totals by group</source>
      <translation>{field}: totais por grupo</translation>
    </message>
    <message>
      <source>All polygons</source>
      <translation>Todos os polígonos</translation>
    </message>
    <message>
      <source>Numbers, or text that holds numbers. Rows without a value are filled.</source>
      <translation>Números, ou texto que contenha números. As linhas sem valor são preenchidas.</translation>
    </message>
    <message>
      <source>Filled rows</source>
      <translation>Linhas preenchidas</translation>
    </message>
    <message>
      <source>Cokrige</source>
      <translation>Cokrigagem</translation>
    </message>
    <message>
      <source>Report of the map</source>
      <translation>Relatório do mapa</translation>
    </message>
    <message>
      <source>Predicts one variable with the help of one or more others that are correlated with it and were sampled more densely. They need not share locations, or a CRS.</source>
      <translation>Prediz uma variável com a ajuda de uma ou mais outras, correlacionadas com ela e amostradas mais densamente. Elas não precisam ter os mesmos locais, nem o mesmo SRC.</translation>
    </message>
    <message>
      <source>A linear model of coregionalisation is fitted by REML, and can be saved and given back as the model file. A model file of the first variable alone is kept as it is, and the rest is fitted. The number of neighbours applies to each variable.</source>
      <translation>Um modelo linear de corregionalização é ajustado por REML, e pode ser salvo e usado depois como arquivo de modelo. Um arquivo de modelo só da primeira variável é mantido como está, e o restante é ajustado. O número de vizinhos vale para cada variável.</translation>
    </message>
    <message>
      <source>A transform, known errors and covariates apply to the first variable, and covariates are a linear drift. Any depths or times must be in fields of the same names in both layers.</source>
      <translation>A transformação, os erros conhecidos e as covariáveis se aplicam à primeira variável, e as covariáveis são uma deriva linear. Profundidades ou tempos devem estar em campos de mesmo nome nas duas camadas.</translation>
    </message>
    <message>
      <source>If the first variable is transformed, so is any other that is skewed. A variable whose correlation cannot be told from chance gets no weight.</source>
      <translation>Se a primeira variável é transformada, qualquer outra que seja assimétrica também é. Uma variável cuja correlação não se distingue do acaso fica sem peso.</translation>
    </message>
    <message>
      <source>The layer for '{name}' could not be opened.</source>
      <translation>Não foi possível abrir a camada de '{name}'.</translation>
    </message>
    <message>
      <source>Prediction</source>
      <translation>Predição</translation>
    </message>
    <message>
      <source>Variance</source>
      <translation>Variância</translation>
    </message>
    <message>
      <source>Standard error</source>
      <translation>Erro padrão</translation>
    </message>
    <message>
      <source>Median</source>
      <translation>Mediana</translation>
    </message>
    <message>
      <source>The value is as likely to be above this as below. Draw a plume's outline from it: the prediction is a mean, which skewed values pull upwards.</source>
      <translation>O valor tem a mesma chance de estar acima ou abaixo dela. Trace por ela o contorno de uma pluma: a predição é uma média, que valores assimétricos puxam para cima.</translation>
    </message>
    <message>
      <source>Lower limit</source>
      <translation>Limite inferior</translation>
    </message>
    <message>
      <source>Upper limit</source>
      <translation>Limite superior</translation>
    </message>
    <message>
      <source>Probability of exceeding</source>
      <translation>Probabilidade de exceder</translation>
    </message>
    <message>
      <source>For the probability of exceeding, in the data's units.</source>
      <translation>Para a probabilidade de exceder, nas unidades dos dados.</translation>
    </message>
    <message>
      <source>A threshold was given, but the probability of exceeding is not among the outputs.</source>
      <translation>Foi informado um valor de corte, mas a probabilidade de exceder não está entre as saídas.</translation>
    </message>
    <message>
      <source>{field}: standard error</source>
      <translation>{field}: erro padrão</translation>
    </message>
    <message>
      <source>{field}: median</source>
      <translation>{field}: mediana</translation>
    </message>
    <message>
      <source>{field}: lower {percent}% limit</source>
      <translation>{field}: limite inferior de {percent}%</translation>
    </message>
    <message>
      <source>{field}: upper {percent}% limit</source>
      <translation>{field}: limite superior de {percent}%</translation>
    </message>
    <message>
      <source>{field}: probability above {threshold}</source>
      <translation>{field}: probabilidade acima de {threshold}</translation>
    </message>
    <message>
      <source>Indicator kriging</source>
      <translation>Krigagem indicativa</translation>
    </message>
    <message>
      <source>Maps the probability that the value is above each threshold, one band each, without assuming any distribution. It suits skewed data, many zeros and legal limits.</source>
      <translation>Mapeia a probabilidade de o valor superar cada valor de corte, uma banda para cada, sem supor distribuição alguma. Serve para dados assimétricos, muitos zeros e limites legais.</translation>
    </message>
    <message>
      <source>A model is fitted for each threshold; a model file, if given, serves them all. Probabilities are kept between 0 and 1, and never rise with the threshold.</source>
      <translation>Um modelo é ajustado para cada valor de corte; um arquivo de modelo, se informado, serve a todos. As probabilidades ficam entre 0 e 1 e nunca crescem com o valor de corte.</translation>
    </message>
    <message>
      <source>Thresholds</source>
      <translation>Valores de corte</translation>
    </message>
    <message>
      <source>Such as 200; 500; 1000. The bands follow this order.</source>
      <translation>Como 200; 500; 1000. As bandas seguem esta ordem.</translation>
    </message>
    <message>
      <source>Each threshold has its own mean, so a known mean suits only one threshold.</source>
      <translation>Cada valor de corte tem sua média; por isso a média conhecida só serve para um único valor de corte.</translation>
    </message>
    <message>
      <source>Samples above {threshold}: {count}.</source>
      <translation>Amostras acima de {threshold}: {count}.</translation>
    </message>
    <message>
      <source>Krige</source>
      <translation>Krigagem</translation>
    </message>
    <message>
      <source>Predicts a raster from point samples, with its variance. Pick a layer and a field and press Run: the scale and the model are chosen for you, and the report says why.</source>
      <translation>Prediz um raster a partir de amostras pontuais, com a sua variância. Escolha uma camada e um campo e clique em Executar: a escala e o modelo são escolhidos para você, e o relatório diz por quê.</translation>
    </message>
    <message>
      <source>The default is ordinary kriging. A trend makes it universal, and a known mean or trend makes it simple. Covariates count as far as they help, and the log says how much that is. After a transform, results come back in the data's units with the bias corrected. No result passes the minimum or the maximum.</source>
      <translation>O padrão é a krigagem ordinária. Uma tendência a torna universal, e uma média ou tendência conhecida a torna simples. As covariáveis pesam até onde ajudam, e o log diz quanto. Após uma transformação, os resultados voltam à unidade dos dados, com o viés corrigido. Nenhum resultado ultrapassa o mínimo ou o máximo.</translation>
    </message>
    <message>
      <source>Layers in longitude and latitude need no reprojection: distances are in metres.</source>
      <translation>Camadas em longitude e latitude não precisam ser reprojetadas: as distâncias são em metros.</translation>
    </message>
    <message>
      <source>Trend surface</source>
      <translation>Superfície de tendência</translation>
    </message>
    <message>
      <source>The trend surface is on {scale}.</source>
      <translation>A superfície de tendência está na {scale}.</translation>
    </message>
    <message>
      <source>Krige in depth</source>
      <translation>Krigagem em profundidade</translation>
    </message>
    <message>
      <source>Maps any depth or layer from profiles, with a band for each, and fills the gaps in the profiles. The layer has a row for each place and depth. If it has a column for each depth, run 'Columns to rows' first.</source>
      <translation>Mapeia qualquer profundidade ou camada do solo a partir de perfis, com uma banda para cada, e preenche as falhas dos perfis. A tabela tem uma linha por local e profundidade. Se tiver uma coluna por profundidade, execute antes 'Colunas para linhas'.</translation>
    </message>
    <message>
      <source>Layers may differ between profiles: each value is taken as the mean over its own thickness. At a new place this is little better than mapping each layer alone. It gains most in gaps, and at depths that nobody sampled.</source>
      <translation>As camadas podem variar entre os perfis: cada valor é tomado como a média na sua própria espessura. Em um local novo, o resultado é pouco melhor que mapear cada camada sozinha. O maior ganho está nas falhas e nas profundidades que ninguém amostrou.</translation>
    </message>
    <message>
      <source>Give a line, and the report also draws the vertical section along it.</source>
      <translation>Informe uma linha, e o relatório também desenha a seção vertical ao longo dela.</translation>
    </message>
    <message>
      <source>Krige at points or polygons</source>
      <translation>Krigagem em pontos ou polígonos</translation>
    </message>
    <message>
      <source>Predicts at points, or the mean over each polygon, such as a field or a forest stand, with the variance of that mean. A feature with several points gets their mean.</source>
      <translation>Prediz em pontos, ou a média em cada polígono, como uma gleba ou um talhão, com a variância dessa média. Uma feição com vários pontos recebe a média deles.</translation>
    </message>
    <message>
      <source>The output is the targets with two more fields, pred and var. If those names are taken, the new fields are numbered.</source>
      <translation>A saída são os alvos com mais dois campos, pred e var. Se esses nomes já existirem, os novos campos são numerados.</translation>
    </message>
    <message>
      <source>For profiles or series, give the fields of the depth or the time under the advanced parameters. Each target then has a row for each level, named in depth and time.</source>
      <translation>Para perfis ou séries, informe os campos da profundidade ou do tempo nos parâmetros avançados. Cada alvo tem então uma linha por nível, indicado em depth e time.</translation>
    </message>
    <message>
      <source>Targets</source>
      <translation>Alvos</translation>
    </message>
    <message>
      <source>Predictions</source>
      <translation>Predições</translation>
    </message>
    <message>
      <source>The targets must be points or polygons.</source>
      <translation>Os alvos devem ser pontos ou polígonos.</translation>
    </message>
    <message>
      <source>Krige rates</source>
      <translation>Krigagem de taxas</translation>
    </message>
    <message>
      <source>Report of the risk</source>
      <translation>Relatório do risco</translation>
    </message>
    <message>
      <source>Maps the risk behind counts by district, such as cases of a disease. A raw rate is wild where few people live, so Poisson kriging pulls it towards its neighbours, and leaves the rates of large districts nearly as they are.</source>
      <translation>Mapeia o risco por trás de contagens por área, como os casos de uma doença por município. A taxa bruta é instável onde mora pouca gente; a krigagem de Poisson a aproxima das vizinhas, e quase não altera as taxas das áreas populosas.</translation>
    </message>
    <message>
      <source>Each district stands at its centre, so its shape and size are not used. Zero cases are data. A district with no population is named and left out.</source>
      <translation>Cada área é representada pelo seu centro; a forma e o tamanho não são usados. Zero casos é um dado. Uma área sem população é citada no log e excluída.</translation>
    </message>
    <message>
      <source>The output is the districts with rate (raw), pred (the risk) and var. The quantiles are scenarios from simulation, from optimistic to pessimistic.</source>
      <translation>A saída traz as áreas com rate (taxa bruta), pred (o risco) e var. Os quantis são cenários simulados, do otimista ao pessimista.</translation>
    </message>
    <message>
      <source>Districts</source>
      <translation>Áreas (municípios, bairros)</translation>
    </message>
    <message>
      <source>Field of the cases</source>
      <translation>Campo dos casos</translation>
    </message>
    <message>
      <source>Field of the population</source>
      <translation>Campo da população</translation>
    </message>
    <message>
      <source>Rates per</source>
      <translation>Taxas por</translation>
    </message>
    <message>
      <source>Such as 1,000 or 100,000 people. A model file must have been fitted for the same.</source>
      <translation>Por exemplo, 1.000 ou 100.000 habitantes. Um arquivo de modelo deve ter sido ajustado com a mesma base.</translation>
    </message>
    <message>
      <source>Risk by district</source>
      <translation>Risco por área</translation>
    </message>
    <message>
      <source>Quantiles</source>
      <translation>Quantis</translation>
    </message>
    <message>
      <source>Interquartile range</source>
      <translation>Amplitude interquartil</translation>
    </message>
    <message>
      <source>{field} per {per}</source>
      <translation>{field} por {per}</translation>
    </message>
    <message>
      <source>Rates take no transform. Use a model without one.</source>
      <translation>Taxas não aceitam transformação. Use um modelo sem ela.</translation>
    </message>
    <message>
      <source>{field}: risk</source>
      <translation>{field}: risco</translation>
    </message>
    <message>
      <source>Choose one field for the cases, and another for the population.</source>
      <translation>Escolha um campo para os casos e outro para a população.</translation>
    </message>
    <message>
      <source>Districts: {count}. Each stands at its centre, so its shape and size are not used.</source>
      <translation>Áreas: {count}. Cada uma é representada pelo seu centro; a forma e o tamanho não são usados.</translation>
    </message>
    <message>
      <source>{field}: risk by district</source>
      <translation>{field}: risco por área</translation>
    </message>
    <message>
      <source>Krige in time</source>
      <translation>Krigagem no tempo</translation>
    </message>
    <message>
      <source>Maps any time from the series of stations, with a band for each, and fills the gaps in the series. The layer has a row for each place and time. If it has a column for each date, run 'Columns to rows' first.</source>
      <translation>Mapeia qualquer momento a partir das séries de estações, com uma banda para cada, e preenche as falhas das séries. A tabela tem uma linha por local e tempo. Se tiver uma coluna por data, execute antes 'Colunas para linhas'.</translation>
    </message>
    <message>
      <source>At a new place this is little better than mapping each date alone. It gains most in gaps, and at dates that nobody sampled. From QGIS 3.38 on, the bands play in the temporal controller.</source>
      <translation>Em um local novo, o resultado é pouco melhor que mapear cada data sozinha. O maior ganho está nas falhas e nas datas que ninguém amostrou. A partir do QGIS 3.38, as bandas podem ser animadas no controlador temporal.</translation>
    </message>
    <message>
      <source>If the rows also have depths, give those fields under the advanced parameters. There is then a band for each depth at each time.</source>
      <translation>Se as linhas também têm profundidades, informe esses campos nos parâmetros avançados. Há então uma banda para cada profundidade em cada tempo.</translation>
    </message>
    <message>
      <source>Number of realisations</source>
      <translation>Número de realizações</translation>
    </message>
    <message>
      <source>Probabilities of the quantiles</source>
      <translation>Probabilidades dos quantis</translation>
    </message>
    <message>
      <source>Simulation</source>
      <translation>Simulação</translation>
    </message>
    <message>
      <source>{field}: realisations</source>
      <translation>{field}: realizações</translation>
    </message>
    <message>
      <source>{count} realisations of {levels} levels would be over the limit of {most} bands. Ask for fewer of either.</source>
      <translation>{count} realizações de {levels} níveis passariam do limite de {most} bandas. Peça menos realizações ou menos níveis.</translation>
    </message>
    <message>
      <source>Realisation {number}</source>
      <translation>Realização {number}</translation>
    </message>
    <message>
      <source>{field}: average</source>
      <translation>{field}: média</translation>
    </message>
    <message>
      <source>{field}: quantiles</source>
      <translation>{field}: quantis</translation>
    </message>
    <message>
      <source>Quantile {probability}</source>
      <translation>Quantil {probability}</translation>
    </message>
    <message>
      <source>{field}: interquartile range</source>
      <translation>{field}: amplitude interquartil</translation>
    </message>
    <message>
      <source>The quantiles need probabilities. Give some, such as 0.05; 0.95.</source>
      <translation>Os quantis precisam de probabilidades. Informe algumas, como 0,05; 0,95.</translation>
    </message>
    <message>
      <source>Simulate</source>
      <translation>Simulação</translation>
    </message>
    <message>
      <source>Draws equally likely maps, one band each. Unlike the smooth kriged map, each has the variability of the real field, so use them for areas above a limit, or to carry uncertainty into another calculation.</source>
      <translation>Gera mapas igualmente prováveis, um por banda. Ao contrário do mapa de krigagem, que é suavizado, cada um tem a variabilidade do fenômeno real; use-os para estimar áreas acima de um limite, ou para propagar a incerteza a outro cálculo.</translation>
    </message>
    <message>
      <source>With samples, every realisation passes through them. Without samples the simulation is unconditional: it needs a model file and an extent, and its mean is the known mean, or else 0.</source>
      <translation>Com amostras, toda realização passa por elas. Sem amostras a simulação é não condicional: precisa de um arquivo de modelo e de uma extensão, e sua média é a média conhecida, ou então 0.</translation>
    </message>
    <message>
      <source>For profiles or series, give the fields of the depth or the time under the advanced parameters. A realisation then has a band for each level, all drawn together.</source>
      <translation>Para perfis ou séries, informe os campos da profundidade ou do tempo nos parâmetros avançados. Cada realização tem então uma banda por nível, todas sorteadas em conjunto.</translation>
    </message>
    <message>
      <source>Realisations</source>
      <translation>Realizações</translation>
    </message>
    <message>
      <source>Average</source>
      <translation>Média</translation>
    </message>
    <message>
      <source>Strata take their levels from samples. Give some, or leave them out.</source>
      <translation>Os estratos tiram os seus níveis das amostras. Informe amostras, ou deixe os estratos de fora.</translation>
    </message>
    <message>
      <source>A second variable needs the samples of the first. Give those too.</source>
      <translation>Uma segunda variável precisa das amostras da primeira. Informe-as também.</translation>
    </message>
    <message>
      <source>Without samples there is nothing to fit. Give samples, or a model file.</source>
      <translation>Sem amostras não há o que ajustar. Informe amostras, ou um arquivo de modelo.</translation>
    </message>
    <message>
      <source>A trend, covariates and the hull all need samples, so they were not used.</source>
      <translation>Tendência, covariáveis e envoltória precisam de amostras; por isso não foram usadas.</translation>
    </message>
    <message>
      <source>Whole survey</source>
      <translation>Levantamento completo</translation>
    </message>
    <message>
      <source>Report of the survey</source>
      <translation>Relatório do levantamento</translation>
    </message>
    <message>
      <source>Maps many variables in one run, and makes the table for a paper: descriptive statistics, the model, the spatial dependence and the cross-validation of each, and the correlations between them. With a group field, such as a date or a depth, each group is done on its own.</source>
      <translation>Mapeia diversas variáveis de uma vez e monta a tabela para o artigo: estatística descritiva, modelo, dependência espacial e validação cruzada de cada uma, e as correlações entre elas. Com um campo de grupo, como data ou profundidade, cada grupo é analisado separadamente.</translation>
    </message>
    <message>
      <source>Each variable gets the model and the map that Krige would give it, on one common grid. One that cannot be done gets a row that says why, and the others go on.</source>
      <translation>Cada variável recebe o mesmo modelo e o mesmo mapa que teria sozinha, em uma grade comum. A que não puder ser analisada ganha uma linha com o motivo, e as outras prosseguem.</translation>
    </message>
    <message>
      <source>The folder holds the rasters, the models and the table as a spreadsheet. The report adds panels of variograms and of maps, and a paragraph on the methods.</source>
      <translation>A pasta recebe os rasters, os modelos e a tabela em planilha. O relatório traz também painéis de semivariogramas e de mapas, e um parágrafo de material e métodos.</translation>
    </message>
    <message>
      <source>Variables</source>
      <translation>Variáveis</translation>
    </message>
    <message>
      <source>Group field</source>
      <translation>Campo de grupo</translation>
    </message>
    <message>
      <source>Such as a date, a depth or a farm. One variable's groups share a colour scale.</source>
      <translation>Por exemplo, data, profundidade ou fazenda. Os grupos de uma variável têm a mesma escala de cores.</translation>
    </message>
    <message>
      <source>Method</source>
      <translation>Método</translation>
    </message>
    <message>
      <source>How every model is fitted. A saved model is used as it is.</source>
      <translation>Como cada modelo é ajustado. Um modelo salvo é usado como está.</translation>
    </message>
    <message>
      <source>Estimator</source>
      <translation>Estimador</translation>
    </message>
    <message>
      <source>Of the variograms that are drawn, fitted by least squares and tested.</source>
      <translation>Dos semivariogramas que são desenhados, ajustados por mínimos quadrados e testados.</translation>
    </message>
    <message>
      <source>Saved models</source>
      <translation>Modelos salvos</translation>
    </message>
    <message>
      <source>Each is used for the variable that it was fitted to, in place of a new fit.</source>
      <translation>Cada um é usado na variável à qual foi ajustado, em vez de um novo ajuste.</translation>
    </message>
    <message>
      <source>Most maps</source>
      <translation>Máximo de mapas</translation>
    </message>
    <message>
      <source>A group field that would make more is refused. Empty: {most}.</source>
      <translation>Um campo de grupo que geraria mais que isso é recusado. Em branco: {most}.</translation>
    </message>
    <message>
      <source>Keep a survey of other samples</source>
      <translation>Preservar um levantamento de outras amostras</translation>
    </message>
    <message>
      <source>If the folder holds one, such as last season's, this one gets a folder inside it.</source>
      <translation>Se a pasta tiver um, como o da safra passada, este ganha uma pasta dentro dela.</translation>
    </message>
    <message>
      <source>One for all the variables, or one for each in their order, parted by semicolons, such as %; ; mg/dm³.</source>
      <translation>Uma para todas as variáveis, ou uma para cada, na ordem delas e separadas por ponto e vírgula, como %; ; mg/dm³.</translation>
    </message>
    <message>
      <source>Folder for the maps and models</source>
      <translation>Pasta para os mapas e os modelos</translation>
    </message>
    <message>
      <source>table</source>
      <translation>tabela</translation>
    </message>
    <message>
      <source>Survey of {name}</source>
      <translation>Levantamento de {name}</translation>
    </message>
    <message>
      <source>The table for a spreadsheet is '{path}'.</source>
      <translation>A planilha com a tabela é '{path}'.</translation>
    </message>
    <message>
      <source>Table of {name}</source>
      <translation>Tabela de {name}</translation>
    </message>
    <message>
      <source>Choose at least one variable.</source>
      <translation>Escolha ao menos uma variável.</translation>
    </message>
    <message>
      <source>There are {count} variables but {given} units. Give one for all, or one for each, parted by semicolons.</source>
      <translation>Há {count} variáveis, mas {given} unidades. Informe uma para todas, ou uma para cada, separadas por ponto e vírgula.</translation>
    </message>
    <message>
      <source>The group field has {groups} different values, which would make {count} maps. Check that it is the right field. To make more than {most}, raise '{name}' in the toolbox.</source>
      <translation>O campo de grupo tem {groups} valores diferentes, o que geraria {count} mapas. Confira se é o campo certo. Para gerar mais de {most}, aumente '{name}' na caixa de ferramentas.</translation>
    </message>
    <message>
      <source>Two saved models are for '{name}'. Give only one.</source>
      <translation>Há dois modelos salvos para '{name}'. Informe apenas um.</translation>
    </message>
    <message>
      <source>The model '{path}' was not fitted to these variables, so it is not used.</source>
      <translation>O modelo '{path}' não foi ajustado a estas variáveis, e por isso não é usado.</translation>
    </message>
    <message>
      <source>Files in the folder that a survey did not make, or that were changed since, are kept: {names}. The new ones are numbered.</source>
      <translation>Arquivos da pasta que não foram feitos por um levantamento, ou que foram alterados depois, são mantidos: {names}. Os novos são numerados.</translation>
    </message>
    <message>
      <source>Not mapped: {names}. The table says why.</source>
      <translation>Sem mapa: {names}. A tabela diz o motivo.</translation>
    </message>
    <message>
      <source>The folder held a survey of other samples, whose files of the same names are replaced. To keep such files, tick '{name}'.</source>
      <translation>A pasta tinha um levantamento de outras amostras, cujos arquivos de mesmo nome são substituídos. Para preservar tais arquivos, marque '{name}'.</translation>
    </message>
    <message>
      <source>The folder holds a survey of other samples, which is kept. This one is in '{path}'.</source>
      <translation>A pasta tem um levantamento de outras amostras, que foi preservado. Este está em '{path}'.</translation>
    </message>
    <message>
      <source>The mask does not part the groups, so this map keeps to its sampled area.</source>
      <translation>A máscara não separa os grupos, por isso este mapa se limita à sua área amostrada.</translation>
    </message>
    <message>
      <source>No cell has samples in reach. Widen the search radius.</source>
      <translation>Nenhuma célula tem amostras ao alcance. Aumente o raio de busca.</translation>
    </message>
    <message>
      <source>These samples fill a small part of the common grid, so their map is only {count} cells across. Give a smaller cell size, or map them alone.</source>
      <translation>Estas amostras ocupam uma parte pequena da grade comum, e o mapa delas tem só {count} células de lado. Informe uma célula menor, ou mapeie-as à parte.</translation>
    </message>
    <message>
      <source>Covariates</source>
      <translation>Covariáveis</translation>
    </message>
    <message>
      <source>Rasters that may explain the values, such as elevation or satellite bands, in any CRS.</source>
      <translation>Rasters que podem explicar os valores, como altitude ou bandas de satélite, em qualquer SRC.</translation>
    </message>
    <message>
      <source>Use every band of the covariates</source>
      <translation>Usar todas as bandas das covariáveis</translation>
    </message>
    <message>
      <source>Otherwise only the first band of each raster is used.</source>
      <translation>Caso contrário, só a primeira banda de cada raster é usada.</translation>
    </message>
    <message>
      <source>Class covariates</source>
      <translation>Covariáveis de classes</translation>
    </message>
    <message>
      <source>Rasters of codes, such as soil types or land uses. Each class gets a mean of its own.</source>
      <translation>Rasters de códigos, como tipos de solo ou usos da terra. Cada classe recebe sua própria média.</translation>
    </message>
    <message>
      <source>How covariates count</source>
      <translation>Como as covariáveis entram</translation>
    </message>
    <message>
      <source>Automatic: each counts only as far as it helps, so give all that you have. Linear: an external drift, with coefficients and their tests. A named family is always linear.</source>
      <translation>Automático: cada uma só pesa até onde ajuda, então informe todas as que tiver. Linear: uma deriva externa, com coeficientes e seus testes. Uma família escolhida usa sempre a deriva linear.</translation>
    </message>
    <message>
      <source>They may differ in grid and CRS. The doses take the cells of the first that is used.</source>
      <translation>Podem ter grades e SRC diferentes. As doses usam as células do primeiro que a fórmula usa.</translation>
    </message>
    <message>
      <source>Formula</source>
      <translation>Fórmula</translation>
    </message>
    <message>
      <source>Such as (70 - V) * CTC / 80 * 1000. A map goes by the name of its layer, its file or its kriged field. Empty: the first map is the dose.</source>
      <translation>Como (70 - V) * CTC / 80 * 1000. Um mapa é chamado pelo nome da sua camada, do seu arquivo ou do campo krigado. Em branco: o primeiro mapa é a dose.</translation>
    </message>
    <message>
      <source>Saved formula</source>
      <translation>Fórmula salva</translation>
    </message>
    <message>
      <source>Used in place of a typed formula.</source>
      <translation>Usada no lugar de uma fórmula digitada.</translation>
    </message>
    <message>
      <source>Save the formula as</source>
      <translation>Salvar a fórmula como</translation>
    </message>
    <message>
      <source>A name. The formula and its units are then offered in every project.</source>
      <translation>Um nome. A fórmula e as suas unidades passam a ser oferecidas em todos os projetos.</translation>
    </message>
    <message>
      <source>Formula: {formula}</source>
      <translation>Fórmula: {formula}</translation>
    </message>
    <message>
      <source>There is no formula to save. Type one.</source>
      <translation>Não há fórmula para salvar. Digite uma.</translation>
    </message>
    <message>
      <source>With no formula, '{name}' alone is the dose.</source>
      <translation>Sem fórmula, só '{name}' é a dose.</translation>
    </message>
    <message>
      <source>Type a formula or choose a saved one, but not both.</source>
      <translation>Digite uma fórmula ou escolha uma salva, mas não as duas.</translation>
    </message>
    <message>
      <source>In the formula, '{name}' could mean any of: {layers}. Rename their layers.</source>
      <translation>Na fórmula, '{name}' pode ser qualquer um destes: {layers}. Renomeie as suas camadas.</translation>
    </message>
    <message>
      <source>The formula has '{name}', which is none of the maps. Their names are: {names}.</source>
      <translation>A fórmula tem '{name}', que não é nenhum dos mapas. Os nomes deles são: {names}.</translation>
    </message>
    <message>
      <source>The doses are in {own}, and the unit that was typed is {typed}. Leave it empty, or convert them in a formula.</source>
      <translation>As doses estão em {own}, e a unidade digitada é {typed}. Deixe-a vazia, ou converta as doses em uma fórmula.</translation>
    </message>
    <message>
      <source>The formula was written for '{name}' in {expected}, and that map is in {unit}. Check that they are the same.</source>
      <translation>A fórmula foi escrita para '{name}' em {expected}, e esse mapa está em {unit}. Confira se são a mesma unidade.</translation>
    </message>
    <message>
      <source>The formula cannot be read ({reason}). Use decimal points, * to multiply, and double quotes around a name with spaces.</source>
      <translation>Não foi possível ler a fórmula ({reason}). Use ponto decimal, * para multiplicar, e aspas duplas em volta de um nome com espaços.</translation>
    </message>
    <message>
      <source>QGIS reads -x^2 as (-x)^2, which is seldom meant. Write -(x^2) or x^2.</source>
      <translation>O QGIS lê -x^2 como (-x)^2, o que raramente é a intenção. Escreva -(x^2) ou x^2.</translation>
    </message>
    <message>
      <source>The formula cannot use {text}. It takes numbers, maps' names, arithmetic, comparisons, CASE, IN, and the functions {functions}.</source>
      <translation>A fórmula não pode usar {text}. Ela aceita números, nomes de mapas, aritmética, comparações, CASE, IN e as funções {functions}.</translation>
    </message>
    <message>
      <source>In the formula, {text} could be one number or two. Use decimal points and no thousands separators, and put a space after a comma between two numbers.</source>
      <translation>Na fórmula, {text} pode ser um número ou dois. Use ponto decimal, sem separador de milhares, e ponha um espaço depois da vírgula entre dois números.</translation>
    </message>
    <message>
      <source>Cell size (m, or the CRS's unit)</source>
      <translation>Tamanho da célula (m, ou a unidade do SRC)</translation>
    </message>
    <message>
      <source>In the unit of the raster's CRS. If that is degrees, a size as large as the map is taken as metres. Empty: a round size that gives at least 300 cells on the longer side.</source>
      <translation>Na unidade do SRC do raster. Se ela for o grau, um tamanho tão grande quanto o mapa é entendido em metros. Em branco: um tamanho redondo que dê ao menos 300 células no lado maior.</translation>
    </message>
    <message>
      <source>Mask</source>
      <translation>Máscara</translation>
    </message>
    <message>
      <source>Only cells whose centre is inside these polygons get a value.</source>
      <translation>Só recebem valor as células cujo centro está dentro destes polígonos.</translation>
    </message>
    <message>
      <source>Keep to the sampled area</source>
      <translation>Limitar à área amostrada</translation>
    </message>
    <message>
      <source>Keep inside the samples' convex hull</source>
      <translation>Limitar à envoltória convexa das amostras</translation>
    </message>
    <message>
      <source>Extent</source>
      <translation>Extensão</translation>
    </message>
    <message>
      <source>Empty: that of the template, or else the mask, or else the samples.</source>
      <translation>Em branco: a do raster de referência, senão a da máscara, senão a das amostras.</translation>
    </message>
    <message>
      <source>CRS of the raster</source>
      <translation>SRC do raster</translation>
    </message>
    <message>
      <source>Empty: that of the samples.</source>
      <translation>Em branco: o das amostras.</translation>
    </message>
    <message>
      <source>Template raster</source>
      <translation>Raster de referência</translation>
    </message>
    <message>
      <source>The map takes its CRS and lines up with its cells.</source>
      <translation>O mapa adota o SRC dele e se alinha às suas células.</translation>
    </message>
    <message>
      <source>Only cells among the samples, or a little beyond them, get a value. Wide gaps stay empty. A mask takes its place.</source>
      <translation>Só as células entre as amostras, ou pouco além delas, recebem valor. Lacunas largas ficam vazias. Uma máscara toma o seu lugar.</translation>
    </message>
    <message>
      <source>Polygons of '{name}' with no sample in or near them: {count} (features {ids}). Their map is little more than the mean of the others. Sample them, or leave them out of the mask.</source>
      <translation>Polígonos de '{name}' sem amostra dentro nem perto: {count} (feições {ids}). O mapa deles é pouco mais que a média dos outros. Amostre-os, ou tire-os da máscara.</translation>
    </message>
    <message>
      <source>The mask lies outside the extent. Check both, and the mask's CRS.</source>
      <translation>A máscara está fora da extensão. Verifique as duas, e o SRC da máscara.</translation>
    </message>
    <message>
      <source>Grid: {columns} x {rows} cells of {size}.</source>
      <translation>Grade: {columns} x {rows} células de {size}.</translation>
    </message>
    <message>
      <source>{degrees} ({metres} m)</source>
      <translation>{degrees} ({metres} m)</translation>
    </message>
    <message>
      <source>Without samples, give an extent, a mask or a template raster.</source>
      <translation>Sem amostras, informe uma extensão, uma máscara ou um raster de referência.</translation>
    </message>
    <message>
      <source>A cell size of {size} is too large in degrees and too small in metres, for a map that spans {degrees}° ({metres} m). Change it, or leave it empty.</source>
      <translation>Um tamanho de célula de {size} é grande demais em graus e pequeno demais em metros, para um mapa que abrange {degrees}° ({metres} m). Mude-o ou deixe-o em branco.</translation>
    </message>
    <message>
      <source>The cell size is taken as metres, not degrees.</source>
      <translation>O tamanho da célula foi entendido em metros, e não em graus.</translation>
    </message>
    <message>
      <source>The samples have no CRS, and their coordinates lie nowhere near the mask, the template or the extent. Assign the samples their CRS first.</source>
      <translation>As amostras não têm SRC, e suas coordenadas ficam muito longe da máscara, do raster de referência ou da extensão. Atribua primeiro o SRC às amostras.</translation>
    </message>
    <message>
      <source>The map lies wholly outside the samples. Check the extent, the mask and their CRS.</source>
      <translation>O mapa está inteiramente fora das amostras. Verifique a extensão, a máscara e o SRC delas.</translation>
    </message>
    <message>
      <source>The mask sets the map's outline, in place of the sampled area.</source>
      <translation>A máscara define o contorno do mapa, no lugar da área amostrada.</translation>
    </message>
    <message>
      <source>The shore sets the map's outline, in place of the sampled area.</source>
      <translation>A margem define o contorno do mapa, no lugar da área amostrada.</translation>
    </message>
    <message>
      <source>The map keeps to the sampled area, and reaches {margin} beyond the outermost samples.</source>
      <translation>O mapa se limita à área amostrada, e vai {margin} além das amostras mais externas.</translation>
    </message>
    <message>
      <source>The samples cannot be brought into the raster's CRS. Check the layer's CRS, or choose one for the raster that covers this region.</source>
      <translation>Não é possível levar as amostras ao SRC do raster. Verifique o SRC da camada, ou escolha para o raster um que cubra esta região.</translation>
    </message>
    <message>
      <source>The template has no cells of its own. Use a raster file.</source>
      <translation>O raster de referência não tem células próprias. Use um arquivo raster.</translation>
    </message>
    <message>
      <source>The template is rotated, and Pepita's maps are north-up, so their cells cannot line up. Make a north-up copy with Warp (reproject), and use that.</source>
      <translation>O raster de referência está rotacionado, e os mapas do Pepita têm o norte para cima; as células não podem coincidir. Faça uma cópia com o norte para cima com Reprojetar (warp), e use-a.</translation>
    </message>
    <message>
      <source>The extent cannot be brought into the map's CRS. Check its CRS, or use a smaller one.</source>
      <translation>Não é possível levar a extensão ao SRC do mapa. Verifique o SRC dela, ou use uma menor.</translation>
    </message>
    <message>
      <source>HTML files (*.html)</source>
      <translation>Arquivos HTML (*.html)</translation>
    </message>
    <message>
      <source>Largest lag</source>
      <translation>Distância máxima</translation>
    </message>
    <message>
      <source>In the layer's unit, or metres for longitude and latitude. Empty: half the largest distance between samples.</source>
      <translation>Na unidade da camada, ou em metros para longitude e latitude. Em branco: metade da maior distância entre amostras.</translation>
    </message>
    <message>
      <source>Number of lags</source>
      <translation>Número de classes de distância</translation>
    </message>
    <message>
      <source>Edges of the lags</source>
      <translation>Limites das classes de distância</translation>
    </message>
    <message>
      <source>For unequal lags: where each ends, such as 50; 100; 200; 400. The first starts at zero.</source>
      <translation>Para classes desiguais: onde cada uma termina, como 50; 100; 200; 400. A primeira começa em zero.</translation>
    </message>
    <message>
      <source>Step of centred lags</source>
      <translation>Passo das classes centradas</translation>
    </message>
    <message>
      <source>Given: lags are centred on its multiples, as in GSLIB. It suits samples on a grid.</source>
      <translation>Se informado, as classes são centradas nos seus múltiplos, como no GSLIB. É indicado para amostras em malha regular.</translation>
    </message>
    <message>
      <source>Tolerance of centred lags</source>
      <translation>Tolerância das classes centradas</translation>
    </message>
    <message>
      <source>How far a pair may be from a multiple of the step. Empty: half the step.</source>
      <translation>O quanto um par pode se afastar de um múltiplo do passo. Em branco: meio passo.</translation>
    </message>
    <message>
      <source>Field of the depth, or of the top</source>
      <translation>Campo da profundidade, ou do topo</translation>
    </message>
    <message>
      <source>A depth, a layer's top, or a whole layer as text, such as 0-20 cm.</source>
      <translation>Uma profundidade, o topo de uma camada, ou a camada inteira como texto, como 0-20 cm.</translation>
    </message>
    <message>
      <source>Field of the bottom</source>
      <translation>Campo da base</translation>
    </message>
    <message>
      <source>Empty: the depths are points, or the other field holds the whole layer.</source>
      <translation>Em branco: as profundidades são pontuais, ou o outro campo contém a camada inteira.</translation>
    </message>
    <message>
      <source>Depths to map</source>
      <translation>Profundidades a mapear</translation>
    </message>
    <message>
      <source>Layers, as 0-20; 20-40, or points, as 10; 30. Empty: the samples' usual layers.</source>
      <translation>Camadas, como 0-20; 20-40, ou pontos, como 10; 30. Em branco: as camadas usuais das amostras.</translation>
    </message>
    <message>
      <source>Field of the time</source>
      <translation>Campo do tempo</translation>
    </message>
    <message>
      <source>Dates, dates with times, months, seasons, years, or plain numbers.</source>
      <translation>Datas, datas com horário, meses, safras, anos ou números simples.</translation>
    </message>
    <message>
      <source>Times to map</source>
      <translation>Tempos a mapear</translation>
    </message>
    <message>
      <source>Such as 2005-03-01; 2005-03-08, or 2005-03-01 .. 2005-03-31 for all those sampled in between. Empty: all those sampled. The limit is {most} bands.</source>
      <translation>Como 2005-03-01; 2005-03-08, ou 2005-03-01 .. 2005-03-31 para todos os amostrados no intervalo. Em branco: todos os amostrados. O limite é de {most} bandas.</translation>
    </message>
    <message>
      <source>Order of day and month</source>
      <translation>Ordem do dia e do mês</translation>
    </message>
    <message>
      <source>For times that have two readings, such as 01/02/2005 or 2010/11, where no other cell settles it.</source>
      <translation>Para tempos com duas leituras, como 01/02/2005 ou 2010/11, quando nenhuma outra célula tira a dúvida.</translation>
    </message>
    <message>
      <source>Bands: {count} ({names}).</source>
      <translation>Bandas: {count} ({names}).</translation>
    </message>
    <message>
      <source>Pepita models (*.json)</source>
      <translation>Modelos do Pepita (*.json)</translation>
    </message>
    <message>
      <source>Model family</source>
      <translation>Família do modelo</translation>
    </message>
    <message>
      <source>Automatic: chosen among the models that fit the samples. The report says why.</source>
      <translation>Automática: escolhida entre os modelos que se ajustam às amostras. O relatório diz por quê.</translation>
    </message>
    <message>
      <source>Anisotropy</source>
      <translation>Anisotropia</translation>
    </message>
    <message>
      <source>With a named family, automatic means none unless a ratio is given.</source>
      <translation>Com uma família escolhida, automático significa sem anisotropia, a menos que haja uma razão.</translation>
    </message>
    <message>
      <source>Local variance</source>
      <translation>Variância local</translation>
    </message>
    <message>
      <source>Lets the automatic model's variance follow calm and rough ground, where the samples show that this helps. The prediction stays the same. Unticked, the variance is the classical one, with a model file too.</source>
      <translation>Deixa a variância do modelo automático acompanhar as áreas calmas e as irregulares, quando as amostras mostram que isso ajuda. A predição não muda. Desmarcada, a variância é a clássica, também com um arquivo de modelo.</translation>
    </message>
    <message>
      <source>It also fixes the trend and the transform. Empty: a model is fitted automatically.</source>
      <translation>Ele também fixa a tendência e a transformação. Em branco: um modelo é ajustado automaticamente.</translation>
    </message>
    <message>
      <source>All files (*.*)</source>
      <translation>Todos os arquivos (*.*)</translation>
    </message>
    <message>
      <source>Model file</source>
      <translation>Arquivo de modelo</translation>
    </message>
    <message>
      <source>Fitted model</source>
      <translation>Modelo ajustado</translation>
    </message>
    <message>
      <source>The model file fixes the family, trend and transform, so the ones chosen here were not used.</source>
      <translation>O arquivo de modelo fixa a família, a tendência e a transformação; por isso as escolhidas aqui não foram usadas.</translation>
    </message>
    <message>
      <source>The model file has its covariates in the covariance, so no linear drift was used.</source>
      <translation>O arquivo de modelo tem as covariáveis na covariância, por isso a deriva linear não foi usada.</translation>
    </message>
    <message>
      <source>Joint model of the first variable: {model}.</source>
      <translation>Modelo conjunto, primeira variável: {model}.</translation>
    </message>
    <message>
      <source>Model: {model}.</source>
      <translation>Modelo: {model}.</translation>
    </message>
    <message>
      <source>That model stands for an average, which makes the map. Its members: {count}.</source>
      <translation>Esse modelo representa uma média, que é o que faz o mapa. Membros dela: {count}.</translation>
    </message>
    <message>
      <source>Rates per hectare</source>
      <translation>Doses por hectare</translation>
    </message>
    <message>
      <source>Of the rates, such as kg/ha. It goes into the legend and the total.</source>
      <translation>Das doses, como kg/ha. Ela vai para a legenda e para o total.</translation>
    </message>
    <message>
      <source>Width of the implement (m)</source>
      <translation>Largura do implemento (m)</translation>
    </message>
    <message>
      <source>The polygons get smooth edges and room for it, and the total stays nearly the same.</source>
      <translation>Os polígonos ganham bordas suaves e espaço para ele, e o total quase não muda.</translation>
    </message>
    <message>
      <source>The polygons cover exactly this. Ground with no value takes its neighbour's class.</source>
      <translation>Os polígonos cobrem exatamente este contorno. O terreno sem valor recebe a classe do vizinho.</translation>
    </message>
    <message>
      <source>Column with the fields' names</source>
      <translation>Coluna com os nomes dos talhões</translation>
    </message>
    <message>
      <source>Each name gets its own polygons, total and file. Empty: the boundary is one field.</source>
      <translation>Cada nome tem os seus polígonos, o seu total e o seu arquivo. Em branco: o contorno é um só talhão.</translation>
    </message>
    <message>
      <source>Its name, such as lime, for the terminal's files.</source>
      <translation>O seu nome, como calcário, para os arquivos do monitor.</translation>
    </message>
    <message>
      <source>Price</source>
      <translation>Preço</translation>
    </message>
    <message>
      <source>Of one unit of product: of one kg, if the rates are in kg/ha.</source>
      <translation>De uma unidade de produto: de um kg, se as doses estão em kg/ha.</translation>
    </message>
    <message>
      <source>Terminal</source>
      <translation>Monitor</translation>
    </message>
    <message>
      <source>What is written to the folder for the terminal. Check the rates there before driving.</source>
      <translation>O que é gravado na pasta para o monitor. Confira nele as doses antes de aplicar.</translation>
    </message>
    <message>
      <source>Summary by field</source>
      <translation>Resumo por talhão</translation>
    </message>
    <message>
      <source>Folder for the terminal</source>
      <translation>Pasta para o monitor</translation>
    </message>
    <message>
      <source>A terminal needs rates. Give one for each class.</source>
      <translation>Um monitor precisa de doses. Informe uma para cada classe.</translation>
    </message>
    <message>
      <source>No rates were given, so this is no prescription. Give one for each class.</source>
      <translation>Nenhuma dose foi informada, e por isso o resultado não é uma prescrição. Informe uma para cada classe.</translation>
    </message>
    <message>
      <source>The map has no CRS, so it cannot be put in another. Assign it one first.</source>
      <translation>O mapa não tem SRC, e não pode ser levado a outro. Atribua-lhe um primeiro.</translation>
    </message>
    <message>
      <source>The shapefile is in WGS 84, for machines' terminals. The rate is in the field 'rate'.</source>
      <translation>O shapefile está em WGS 84, para os monitores das máquinas. A dose está no campo 'rate'.</translation>
    </message>
    <message>
      <source>'{name}' takes one number.</source>
      <translation>'{name}' aceita um só número.</translation>
    </message>
    <message>
      <source>Logarithm</source>
      <translation>Logaritmo</translation>
    </message>
    <message>
      <source>Box-Cox</source>
      <translation>Box-Cox</translation>
    </message>
    <message>
      <source>Normal scores</source>
      <translation>Escores normais</translation>
    </message>
    <message>
      <source>Numbers, or text that holds numbers. Samples without a value are left out and counted.</source>
      <translation>Números, ou texto que contenha números. Amostras sem valor ficam de fora e são contadas.</translation>
    </message>
    <message>
      <source>Paths keep within</source>
      <translation>Caminhos ficam dentro de</translation>
    </message>
    <message>
      <source>Polygons that no path leaves, such as a lake. Distances go round its shore and islands, and a map stops at the shore.</source>
      <translation>Polígonos dos quais nenhum caminho sai, como um lago. As distâncias contornam sua margem e suas ilhas, e o mapa termina na margem.</translation>
    </message>
    <message>
      <source>Barriers</source>
      <translation>Barreiras</translation>
    </message>
    <message>
      <source>Lines or polygons that no path crosses, such as faults. Distances go round them.</source>
      <translation>Linhas ou polígonos que nenhum caminho atravessa, como falhas. As distâncias os contornam.</translation>
    </message>
    <message>
      <source>Strata</source>
      <translation>Estratos</translation>
    </message>
    <message>
      <source>Polygons with different histories, such as fields or stands. Each gets a level of its own, and its map uses no samples across its border. All share one variogram.</source>
      <translation>Polígonos com históricos diferentes, como talhões ou povoamentos. Cada um tem o seu próprio nível, e o seu mapa não usa amostras do outro lado da divisa. Todos compartilham um semivariograma.</translation>
    </message>
    <message>
      <source>Names of the strata</source>
      <translation>Nomes dos estratos</translation>
    </message>
    <message>
      <source>Polygons with one name are one stratum. Empty: each polygon is one.</source>
      <translation>Polígonos com o mesmo nome formam um estrato. Em branco: cada polígono é um.</translation>
    </message>
    <message>
      <source>Field of error variances</source>
      <translation>Campo da variância do erro</translation>
    </message>
    <message>
      <source>Each sample's own measurement error, as a variance: the standard deviation squared. Doubtful samples then count for less, and the map filters the error out.</source>
      <translation>O erro de medição de cada amostra, como variância: o desvio padrão ao quadrado. As amostras incertas pesam menos, e o mapa filtra o erro.</translation>
    </message>
    <message>
      <source>Samples at the same place</source>
      <translation>Amostras no mesmo local</translation>
    </message>
    <message>
      <source>Below a detection limit</source>
      <translation>Abaixo do limite de detecção</translation>
    </message>
    <message>
      <source>For results such as &lt;0.05 or &gt;500. A censored value says only that it is beyond its limit. Leaving such results out, or taking half, biases the map.</source>
      <translation>Para resultados como &lt;0,05 ou &gt;500. Um valor censurado diz apenas que está além do seu limite. Deixar esses resultados de fora, ou usar a metade, enviesa o mapa.</translation>
    </message>
    <message>
      <source>Given: they are predicted from all the samples, in place of cross-validation.</source>
      <translation>Se informadas: são preditas a partir de todas as amostras, em vez da validação cruzada.</translation>
    </message>
    <message>
      <source>Field of the test samples</source>
      <translation>Campo das amostras de teste</translation>
    </message>
    <message>
      <source>Empty: the field with the same name.</source>
      <translation>Em branco: o campo de mesmo nome.</translation>
    </message>
    <message>
      <source>A polynomial in the coordinates for the mean. Not constant: universal kriging.</source>
      <translation>Um polinômio das coordenadas para a média. Com tendência linear ou quadrática, a krigagem é universal.</translation>
    </message>
    <message>
      <source>Box-Cox lambda</source>
      <translation>Lambda de Box-Cox</translation>
    </message>
    <message>
      <source>Empty: estimated from the data.</source>
      <translation>Em branco: estimado a partir dos dados.</translation>
    </message>
    <message>
      <source>For skewed values. Automatic takes none, the square root or the logarithm, whichever predicts best, and copes with zeros. Normal scores suit any histogram, even one with two peaks. Maps come back in the data's own units.</source>
      <translation>Para valores assimétricos. A automática escolhe entre nenhuma, raiz quadrada e logaritmo, conforme a que prediz melhor, e aceita zeros. Os escores normais servem para qualquer histograma, mesmo bimodal. Os mapas voltam à unidade dos dados.</translation>
    </message>
    <message>
      <source>Random seed</source>
      <translation>Semente aleatória</translation>
    </message>
    <message>
      <source>The same input, parameters and seed give the same result.</source>
      <translation>A mesma entrada, os mesmos parâmetros e a mesma semente dão o mesmo resultado.</translation>
    </message>
    <message>
      <source>Choose the field that holds the samples' values.</source>
      <translation>Escolha o campo que contém os valores das amostras.</translation>
    </message>
    <message>
      <source>The field of error variances cannot be the field of the values.</source>
      <translation>O campo da variância do erro não pode ser o campo dos valores.</translation>
    </message>
    <message>
      <source>The same field was chosen twice. Choose a different one for each.</source>
      <translation>O mesmo campo foi escolhido duas vezes. Escolha um diferente para cada parâmetro.</translation>
    </message>
    <message>
      <source>Samples of '{name}': {count}.</source>
      <translation>Amostras de '{name}': {count}.</translation>
    </message>
    <message>
      <source>It has no field '{field}', so its values are taken as exact.</source>
      <translation>A camada não tem o campo '{field}'; seus valores são considerados exatos.</translation>
    </message>
    <message>
      <source>All of them lie far from the main samples. Check the CRS of both layers.</source>
      <translation>Todas as feições estão longe das amostras principais. Verifique o SRC das duas camadas.</translation>
    </message>
    <message>
      <source>A lambda was given, but the transform is not Box-Cox. Change one of them.</source>
      <translation>Foi informado um lambda, mas a transformação não é Box-Cox. Mude um dos dois.</translation>
    </message>
    <message>
      <source>The variogram is of what the automatic model's covariates leave.</source>
      <translation>O semivariograma é o do que as covariáveis do modelo automático não explicam.</translation>
    </message>
    <message>
      <source>Semivariances and sills are on {scale}.</source>
      <translation>As semivariâncias e os patamares estão na {scale}.</translation>
    </message>
    <message>
      <source>Liming by base saturation (example)</source>
      <translation>Calagem por saturação por bases (exemplo)</translation>
    </message>
    <message>
      <source>The example raises the base saturation V (%) to 70% in the top 20 cm, with CTC (at pH 7) in cmolc/dm³ and a lime whose PRNT is 80%. It follows Raij et al. (1996), Boletim Técnico 100, IAC. Copy it, and put in your own crop's target and your own lime's PRNT.</source>
      <translation>O exemplo eleva a saturação por bases V (%) a 70% na camada de 0 a 20 cm, com a CTC (a pH 7) em cmolc/dm³ e um calcário com PRNT de 80%. Ele segue Raij et al. (1996), Boletim Técnico 100, IAC. Copie-o, e ponha a meta da sua cultura e o PRNT do seu calcário.</translation>
    </message>
    <message>
      <source>The formula is saved as '{name}', in '{path}'.</source>
      <translation>A fórmula está salva como '{name}', em '{path}'.</translation>
    </message>
    <message>
      <source>It replaces: {formula}</source>
      <translation>Ela substitui: {formula}</translation>
    </message>
    <message>
      <source>The saved formulas in '{path}' cannot be read ({reason}). Correct or remove it.</source>
      <translation>Não foi possível ler as fórmulas salvas em '{path}' ({reason}). Corrija ou remova esse arquivo.</translation>
    </message>
    <message>
      <source>Number of neighbours</source>
      <translation>Número de vizinhos</translation>
    </message>
    <message>
      <source>0: all samples at once. Empty: the same for up to 1,000 samples, and otherwise very nearly the same map, made tile by tile.</source>
      <translation>0: todas as amostras de uma vez. Em branco: o mesmo até 1.000 amostras e, acima disso, um mapa quase idêntico, calculado por partes.</translation>
    </message>
    <message>
      <source>Known mean</source>
      <translation>Média conhecida</translation>
    </message>
    <message>
      <source>Given: simple kriging. With a transform, it is the mean of the transformed values.</source>
      <translation>Se informada: krigagem simples. Com transformação, é a média dos valores transformados.</translation>
    </message>
    <message>
      <source>Known trend</source>
      <translation>Tendência conhecida</translation>
    </message>
    <message>
      <source>Given: simple kriging around it. Its coefficients, in the order that Fit a model lists them: the constant; x; y; x²; xy; y², as far as the trend goes; then each covariate.</source>
      <translation>Se informada, faz krigagem simples em torno dela. Digite os coeficientes na ordem em que o Ajuste de modelo os lista: a constante; x; y; x²; xy; y², até o grau da tendência; depois, cada covariável.</translation>
    </message>
    <message>
      <source>Give a known mean or a known trend, not both.</source>
      <translation>Informe a média conhecida ou a tendência conhecida, não ambas.</translation>
    </message>
    <message>
      <source>The least that the variable can be. Empty: the model's own, which for the automatic model is zero when no sample is negative.</source>
      <translation>O menor valor que a variável pode ter. Em branco: o do modelo, que no modelo automático é zero quando nenhuma amostra é negativa.</translation>
    </message>
    <message>
      <source>The most that the variable can be, such as 100 for a percentage.</source>
      <translation>O maior valor que a variável pode ter, como 100 para uma porcentagem.</translation>
    </message>
    <message>
      <source>Search radius</source>
      <translation>Raio de busca</translation>
    </message>
    <message>
      <source>Along the major axis of the anisotropy ellipse. Empty: no limit.</source>
      <translation>No eixo maior da elipse de anisotropia. Em branco: sem limite.</translation>
    </message>
    <message>
      <source>Fewest neighbours</source>
      <translation>Mínimo de vizinhos</translation>
    </message>
    <message>
      <source>A place with fewer samples in reach gets no prediction.</source>
      <translation>Um local com menos amostras na vizinhança fica sem predição.</translation>
    </message>
    <message>
      <source>Search sectors</source>
      <translation>Setores de busca</translation>
    </message>
    <message>
      <source>The neighbours are shared evenly among the sectors: 4 or 8 suit samples along lines.</source>
      <translation>Os vizinhos são repartidos por igual entre os setores: 4 ou 8 servem para amostras em linhas.</translation>
    </message>
    <message>
      <source>Support</source>
      <translation>Suporte</translation>
    </message>
    <message>
      <source>Points along a block's side</source>
      <translation>Pontos por lado do bloco</translation>
    </message>
    <message>
      <source>For raster cells with block support. Empty: as many as the variance needs, 4 to 24.</source>
      <translation>Para células com suporte de bloco. Em branco: quantos a variância exigir, de 4 a 24.</translation>
    </message>
    <message>
      <source>Samples of the second variable</source>
      <translation>Amostras da segunda variável</translation>
    </message>
    <message>
      <source>Field of the second variable</source>
      <translation>Campo da segunda variável</translation>
    </message>
    <message>
      <source>Further variables</source>
      <translation>Mais variáveis</translation>
    </message>
    <message>
      <source>More fields of the same layer. Each is used wherever it has a value, in any unit.</source>
      <translation>Mais campos da mesma camada. Cada um é usado onde tiver valor, em qualquer unidade.</translation>
    </message>
    <message>
      <source>Further variables need the layer that holds them. Choose it.</source>
      <translation>Para usar mais variáveis, escolha a camada que as contém.</translation>
    </message>
    <message>
      <source>Cokriging takes up to {most} other variables.</source>
      <translation>A cokrigagem aceita até {most} outras variáveis.</translation>
    </message>
    <message>
      <source>No other variable is of any use: {faults}.</source>
      <translation>Nenhuma das outras variáveis serve: {faults}.</translation>
    </message>
    <message>
      <source>Left out of the cokriging: {faults}.</source>
      <translation>Deixadas fora da cokrigagem: {faults}.</translation>
    </message>
    <message>
      <source>'{name}' has no values</source>
      <translation>'{name}' não tem valores</translation>
    </message>
    <message>
      <source>Depths, which count down</source>
      <translation>Profundidades, que crescem para baixo</translation>
    </message>
    <message>
      <source>Elevations, which count up</source>
      <translation>Cotas, que crescem para cima</translation>
    </message>
    <message>
      <source>Line of a vertical section</source>
      <translation>Linha de uma seção vertical</translation>
    </message>
    <message>
      <source>The report draws the section along each line, up to {most}, and is made even if it was skipped. A line may bend, and be in any CRS.</source>
      <translation>O relatório desenha a seção ao longo de cada linha, até {most}, e é gerado mesmo que tenha sido dispensado. A linha pode ter curvas, e estar em qualquer SRC.</translation>
    </message>
    <message>
      <source>Vertical axis</source>
      <translation>Eixo vertical</translation>
    </message>
    <message>
      <source>Which way the report draws sections and profiles. It does not change the map.</source>
      <translation>Em que sentido o relatório desenha as seções e os perfis. Não altera o mapa.</translation>
    </message>
    <message>
      <source>The profiles do not start near zero, so the report draws them as elevations.</source>
      <translation>Os perfis não começam perto de zero, por isso o relatório os desenha como cotas.</translation>
    </message>
    <message>
      <source>'{name}' has over {most} lines, and only the first {most} get a section. Select those that you want.</source>
      <translation>'{name}' tem mais de {most} linhas, e só as {most} primeiras recebem uma seção. Selecione as que você quer.</translation>
    </message>
    <message>
      <source>'{name}' has no line that crosses the map, so there is no section to draw. Check the layer and its CRS.</source>
      <translation>'{name}' não tem nenhuma linha que cruze o mapa, então não há seção a desenhar. Confira a camada e o seu SRC.</translation>
    </message>
    <message>
      <source>Lines of '{name}' that are empty or miss the map get no section (features {ids}).</source>
      <translation>As linhas de '{name}' vazias ou fora do mapa ficam sem seção (feições {ids}).</translation>
    </message>
    <message>
      <source>Such as mg/dm³ or t/ha. It goes into the raster, the legend and the report.</source>
      <translation>Como mg/dm³ ou t/ha. Ela vai para o raster, a legenda e o relatório.</translation>
    </message>
    <message>
      <source>Unit</source>
      <translation>Unidade</translation>
    </message>
    <message>
      <source>A unit can have at most {most} characters.</source>
      <translation>Uma unidade pode ter no máximo {most} caracteres.</translation>
    </message>
    <message>
      <source>Rates are per hectare, and '{unit}' is not. Convert them, and give a unit such as kg/ha.</source>
      <translation>As doses são por hectare, e '{unit}' não é. Converta-as, e informe uma unidade como kg/ha.</translation>
    </message>
    <message>
      <source>What was removed</source>
      <translation>O que foi removido</translation>
    </message>
    <message>
      <source>The removed readings, where they were logged.</source>
      <translation>As leituras removidas, onde foram registradas.</translation>
    </message>
    <message>
      <source>The commonest reason for removal was: {reason} ({count}).</source>
      <translation>O motivo de remoção mais comum foi: {reason} ({count}).</translation>
    </message>
    <message>
      <source>Of the {total} readings, {count} were kept ({percent}%).</source>
      <translation>Das {total} leituras, {count} foram mantidas ({percent}%).</translation>
    </message>
    <message>
      <source>The mean of {field} went from {before} to {after}.</source>
      <translation>A média de {field} passou de {before} para {after}.</translation>
    </message>
    <message>
      <source>Reason</source>
      <translation>Motivo</translation>
    </message>
    <message>
      <source>A reading that fails several filters counts under the first.</source>
      <translation>Uma leitura reprovada em vários filtros conta no primeiro.</translation>
    </message>
    <message>
      <source>Before and after</source>
      <translation>Antes e depois</translation>
    </message>
    <message>
      <source>Mean</source>
      <translation>Média</translation>
    </message>
    <message>
      <source>SD</source>
      <translation>DP</translation>
    </message>
    <message>
      <source>The readings before and after, in the same colours.</source>
      <translation>As leituras antes e depois, nas mesmas cores.</translation>
    </message>
    <message>
      <source>Their histograms, each over its own range.</source>
      <translation>Os histogramas, cada um na sua amplitude.</translation>
    </message>
    <message>
      <source>How much passes that run opposite ways disagree at each delay, as a share of that with none. A delay is corrected only if its dip is beyond chance.</source>
      <translation>Quanto as passadas de sentidos opostos discordam em cada atraso, em relação ao atraso zero. Um atraso só é corrigido se a queda for maior do que o acaso explica.</translation>
    </message>
    <message>
      <source>Coregionalisation</source>
      <translation>Corregionalização</translation>
    </message>
    <message>
      <source>Leave-one-out</source>
      <translation>Validação cruzada</translation>
    </message>
    <message>
      <source>Gain (%)</source>
      <translation>Ganho (%)</translation>
    </message>
    <message>
      <source>Kriging alone</source>
      <translation>Só a krigagem</translation>
    </message>
    <message>
      <source>Cokriging</source>
      <translation>Cokrigagem</translation>
    </message>
    <message>
      <source>Each sample was predicted by models that were fitted without it, so these errors differ from those of the map's own model.</source>
      <translation>Cada amostra foi predita por modelos ajustados sem ela, e por isso estes erros diferem dos do modelo do próprio mapa.</translation>
    </message>
    <message>
      <source>The other variables were held back at each sample's place too, since the map does not know them where they were not measured.</source>
      <translation>As outras variáveis também foram retiradas no local de cada amostra, pois o mapa não as conhece onde não foram medidas.</translation>
    </message>
    <message>
      <source>Sills</source>
      <translation>Patamares</translation>
    </message>
    <message>
      <source>Semivariance</source>
      <translation>Semivariância</translation>
    </message>
    <message>
      <source>Each variable's variogram on the diagonal, the cross-variograms below, and the model.</source>
      <translation>O semivariograma de cada variável na diagonal, os semivariogramas cruzados abaixo, e o modelo.</translation>
    </message>
    <message>
      <source>Variables that share too few places have no marks. Their joint likelihood needs none.</source>
      <translation>Variáveis com poucos locais em comum ficam sem marcas. A verossimilhança conjunta não precisa delas.</translation>
    </message>
    <message>
      <source>Only the first {count} variables are drawn.</source>
      <translation>Só as primeiras {count} variáveis estão desenhadas.</translation>
    </message>
    <message>
      <source>Importance of the covariates</source>
      <translation>Importância das covariáveis</translation>
    </message>
    <message>
      <source>Fall in the RMSE from the covariates (%)</source>
      <translation>Redução do RMSE pelas covariáveis (%)</translation>
    </message>
    <message>
      <source>The covariates' gain could not be found. {reason}</source>
      <translation>Não foi possível calcular o ganho das covariáveis. {reason}</translation>
    </message>
    <message>
      <source>Each covariate's part of the gain, by how much the error grows when it is shuffled. Covariates that tell the same share their part.</source>
      <translation>A parte de cada covariável no ganho, medida pelo quanto o erro cresce quando ela é embaralhada. Covariáveis que dizem o mesmo dividem a sua parte.</translation>
    </message>
    <message>
      <source>The other {count} have less.</source>
      <translation>As outras {count} têm menos.</translation>
    </message>
    <message>
      <source>Covariate</source>
      <translation>Covariável</translation>
    </message>
    <message>
      <source>Map outside its sampled range (%)</source>
      <translation>Mapa fora da faixa amostrada (%)</translation>
    </message>
    <message>
      <source>Classes of {name}: {count}, on {hectares} ha.</source>
      <translation>Classes de {name}: {count}, em {hectares} ha.</translation>
    </message>
    <message>
      <source>The largest, '{label}', has {hectares} ha, or {percent}% of the area.</source>
      <translation>A maior, '{label}', tem {hectares} ha, ou {percent}% da área.</translation>
    </message>
    <message>
      <source>The classes.</source>
      <translation>As classes.</translation>
    </message>
    <message>
      <source>The map, and its histogram with the breaks.</source>
      <translation>O mapa, e o seu histograma com os limites.</translation>
    </message>
    <message>
      <source>The prescription takes {total} of {product} on {hectares} ha, a mean of {rate}</source>
      <translation>A prescrição pede {total} de {product} em {hectares} ha, com dose média de {rate}</translation>
    </message>
    <message>
      <source>product</source>
      <translation>produto</translation>
    </message>
    <message>
      <source>{needed}, and costs {cost}.</source>
      <translation>{needed}, e custa {cost}.</translation>
    </message>
    <message>
      <source>Class</source>
      <translation>Classe</translation>
    </message>
    <message>
      <source>Label</source>
      <translation>Rótulo</translation>
    </message>
    <message>
      <source>Above</source>
      <translation>Acima de</translation>
    </message>
    <message>
      <source>Up to</source>
      <translation>Até</translation>
    </message>
    <message>
      <source>Area (ha)</source>
      <translation>Área (ha)</translation>
    </message>
    <message>
      <source>Rate per hectare</source>
      <translation>Dose por hectare</translation>
    </message>
    <message>
      <source>Totals</source>
      <translation>Totais</translation>
    </message>
    <message>
      <source>All the steps</source>
      <translation>Todas as etapas</translation>
    </message>
    <message>
      <source>From each cell's own dose, these steps changed the total of product.</source>
      <translation>A partir da dose de cada célula, estas etapas mudaram o total de produto.</translation>
    </message>
    <message>
      <source>Total before</source>
      <translation>Total antes</translation>
    </message>
    <message>
      <source>Total after</source>
      <translation>Total depois</translation>
    </message>
    <message>
      <source>Change (%)</source>
      <translation>Variação (%)</translation>
    </message>
    <message>
      <source>Mean rate</source>
      <translation>Dose média</translation>
    </message>
    <message>
      <source>Cost</source>
      <translation>Custo</translation>
    </message>
    <message>
      <source>Rates to apply: {count}, from {low} to {high}.</source>
      <translation>Doses a aplicar: {count}, de {low} a {high}.</translation>
    </message>
    <message>
      <source>The rates to apply.</source>
      <translation>As doses a aplicar.</translation>
    </message>
    <message>
      <source>The formula's result</source>
      <translation>O resultado da fórmula</translation>
    </message>
    <message>
      <source>The {hectares} ha are divided into {count} zones, of {smallest} to {largest} ha.</source>
      <translation>Os {hectares} ha foram divididos em {count} zonas, de {smallest} a {largest} ha.</translation>
    </message>
    <message>
      <source>The management zones.</source>
      <translation>As zonas de manejo.</translation>
    </message>
    <message>
      <source>Each map's mean in each zone. A map with little of its variance explained does not follow these zones, and should not be managed by them.</source>
      <translation>A média de cada mapa em cada zona. Um mapa com pouca variância explicada não acompanha estas zonas, e não deve ser manejado por elas.</translation>
    </message>
    <message>
      <source>How many zones?</source>
      <translation>Quantas zonas?</translation>
    </message>
    <message>
      <source>The fuzziness performance index (FPI) and the normalised classification entropy (NCE) are lowest where the cells belong most clearly to one zone. The variance explained always rises with more zones. These figures are from before the smoothing.</source>
      <translation>O índice de desempenho fuzzy (FPI) e a entropia de classificação normalizada (NCE) são menores quando as células pertencem mais claramente a uma zona. A variância explicada sempre cresce com mais zonas. Estes valores são anteriores à suavização.</translation>
    </message>
    <message>
      <source>The indexes and the variance explained, by the number of zones.</source>
      <translation>Os índices e a variância explicada, pelo número de zonas.</translation>
    </message>
    <message>
      <source>There is spatial dependence ({p}).</source>
      <translation>Há dependência espacial ({p}).</translation>
    </message>
    <message>
      <source>There is no evidence of spatial dependence ({p}). It may still exist at distances shorter than the sampling.</source>
      <translation>Não há evidência de dependência espacial ({p}). Ela ainda pode existir em distâncias menores que as da amostragem.</translation>
    </message>
    <message>
      <source>A map would show little more than the mean.</source>
      <translation>Um mapa mostraria pouco mais que a média.</translation>
    </message>
    <message>
      <source>By the index IDE3, which is {percent}%, the dependence is {strength}.</source>
      <translation>Pelo índice IDE3, que é de {percent}%, a dependência é {strength}.</translation>
    </message>
    <message>
      <source>Area of dependence, ADE (sill × {unit})</source>
      <translation>Área de dependência espacial, ADE (patamar × {unit})</translation>
    </message>
    <message>
      <source>Is there spatial dependence?</source>
      <translation>Há dependência espacial?</translation>
    </message>
    <message>
      <source>{kind}, with {count} replicates. The statistic is the area of dependence of a least-squares fit, made in the same way for the data ({statistic}) and for each replicate, with the range bounded by the largest lag.</source>
      <translation>{kind}, com {count} repetições. A estatística é a área de dependência de um ajuste por mínimos quadrados, feito do mesmo modo para os dados ({statistic}) e para cada repetição, com o alcance limitado à distância máxima.</translation>
    </message>
    <message>
      <source>The statistic against its distribution without dependence.</source>
      <translation>A estatística observada versus sua distribuição na ausência de dependência.</translation>
    </message>
    <message>
      <source>95% of the replicates</source>
      <translation>95% das repetições</translation>
    </message>
    <message>
      <source>The envelope without dependence. Marks below it at short lags show dependence.</source>
      <translation>O envelope sem dependência. Pontos abaixo dele em distâncias curtas indicam dependência.</translation>
    </message>
    <message>
      <source>How strong is it?</source>
      <translation>Qual é o grau de dependência?</translation>
    </message>
    <message>
      <source>The dependence that the test finds is too weak for the model to measure.</source>
      <translation>A dependência que o teste encontra é fraca demais para o modelo medir.</translation>
    </message>
    <message>
      <source>IDE3 is the recommended index: it weighs the range and the model's shape as well as the nugget.</source>
      <translation>O IDE3 é o índice recomendado: além do efeito pepita, considera o alcance e a forma do modelo.</translation>
    </message>
    <message>
      <source>Its classes exist only for one spherical, exponential or Gaussian structure, with a range at 95% of the sill (p = 3) that is set against half the largest distance (q = 0.5).</source>
      <translation>Suas classes só existem para uma estrutura esférica, exponencial ou gaussiana, com o alcance a 95% do patamar (p = 3) e comparado à metade da maior distância (q = 0,5).</translation>
    </message>
    <message>
      <source>The area of spatial dependence, along the major axis.</source>
      <translation>A área de dependência espacial, no eixo maior.</translation>
    </message>
    <message>
      <source>Model factor (FM)</source>
      <translation>Fator de modelo (FM)</translation>
    </message>
    <message>
      <source>RD, Cambardella's nugget ratio (%)</source>
      <translation>RD, razão de dependência de Cambardella (%)</translation>
    </message>
    <message>
      <source>Dependence by RD</source>
      <translation>Dependência pelo RD</translation>
    </message>
    <message>
      <source>IDE1, Biondi's structured share (%)</source>
      <translation>IDE1, fração estruturada de Biondi (%)</translation>
    </message>
    <message>
      <source>IDE3, Seidel and Oliveira's index (%)</source>
      <translation>IDE3, índice de Seidel e Oliveira (%)</translation>
    </message>
    <message>
      <source>Dependence by IDE3</source>
      <translation>Dependência pelo IDE3</translation>
    </message>
    <message>
      <source>Integral scale, along a line</source>
      <translation>Escala integral, em uma linha</translation>
    </message>
    <message>
      <source>Integral scale, over the plane</source>
      <translation>Escala integral, no plano</translation>
    </message>
    <message>
      <source>Index</source>
      <translation>Índice</translation>
    </message>
    <message>
      <source>Value</source>
      <translation>Valor</translation>
    </message>
    <message>
      <source>Azimuth {value}°</source>
      <translation>Azimute {value}°</translation>
    </message>
    <message>
      <source>Is the model plausible?</source>
      <translation>O modelo é plausível?</translation>
    </message>
    <message>
      <source>Lags outside the envelope of fields simulated from the model: {count} of {total}. A good model leaves few outside.</source>
      <translation>Classes de distância fora do envelope de campos simulados pelo modelo: {count} de {total}. Um bom modelo deixa poucas de fora.</translation>
    </message>
    <message>
      <source>The envelope of the model.</source>
      <translation>O envelope do modelo.</translation>
    </message>
    <message>
      <source>The model of {field} is: {family}, fitted to {count} samples on {scale}.</source>
      <translation>O modelo de {field} é: {family}, ajustado a {count} amostras, na {scale}.</translation>
    </message>
    <message>
      <source>The automatic choice</source>
      <translation>A escolha automática</translation>
    </message>
    <message>
      <source>Family</source>
      <translation>Família</translation>
    </message>
    <message>
      <source>Fit</source>
      <translation>Ajuste</translation>
    </message>
    <message>
      <source>Restricted log-likelihood</source>
      <translation>Log-verossimilhança restrita</translation>
    </message>
    <message>
      <source>Log-likelihood</source>
      <translation>Log-verossimilhança</translation>
    </message>
    <message>
      <source>Parameters</source>
      <translation>Parâmetros</translation>
    </message>
    <message>
      <source>Sum of squares</source>
      <translation>Soma de quadrados</translation>
    </message>
    <message>
      <source>The AIC comes from the plain likelihood at these parameters, whatever the method, so any two fits to these samples can be compared. Lower is better, and a difference under 2 means nothing.</source>
      <translation>O AIC vem da verossimilhança comum nestes parâmetros, seja qual for o método; por isso quaisquer dois ajustes a estas amostras podem ser comparados. Menor é melhor, e uma diferença abaixo de 2 nada significa.</translation>
    </message>
    <message>
      <source>Likelihood weighs the samples themselves, most of all the close ones, so its curve need not follow the marks at long lags.</source>
      <translation>A verossimilhança considera as próprias amostras, sobretudo as próximas; por isso sua curva não precisa seguir os pontos nas distâncias longas.</translation>
    </message>
    <message>
      <source>How well the data determine the parameters</source>
      <translation>Precisão das estimativas dos parâmetros</translation>
    </message>
    <message>
      <source>Parameter</source>
      <translation>Parâmetro</translation>
    </message>
    <message>
      <source>{percent}% interval</source>
      <translation>Intervalo de {percent}%</translation>
    </message>
    <message>
      <source>{low} to {high}</source>
      <translation>{low} a {high}</translation>
    </message>
    <message>
      <source>Wide or open intervals for the partial sill and the range are common, and do the map little harm: predictions depend mostly on their ratio.</source>
      <translation>Intervalos largos ou abertos para a contribuição e o alcance são comuns e pouco prejudicam o mapa: as predições dependem sobretudo da razão entre eles.</translation>
    </message>
    <message>
      <source>The model lies just outside one of these intervals. It explains the samples well, but the marks pull it to the edge of the many models that do.</source>
      <translation>O modelo fica um pouco fora de um destes intervalos. Ele explica bem as amostras, mas os pontos do semivariograma o puxam para a borda dos muitos modelos que também explicam.</translation>
    </message>
    <message>
      <source>How probable each value is, given the samples. The red line is the model's own.</source>
      <translation>Quão provável é cada valor, dadas as amostras. A linha vermelha é o valor do modelo.</translation>
    </message>
    <message>
      <source>Most likely</source>
      <translation>Estimativa</translation>
    </message>
    <message>
      <source>Profile likelihoods. The red line is the most likely value.</source>
      <translation>Perfis de verossimilhança. A linha vermelha é o valor mais verossímil.</translation>
    </message>
    <message>
      <source>Joint regions for pairs of parameters: 90% darker, 95% lighter.</source>
      <translation>Regiões conjuntas para pares de parâmetros: 90% mais escura, 95% mais clara.</translation>
    </message>
    <message>
      <source>Ranking</source>
      <translation>Ranking dos modelos</translation>
    </message>
    <message>
      <source>ΔAIC is the distance from the lowest AIC: lower is better.</source>
      <translation>ΔAIC é a distância ao menor AIC: quanto menor, melhor.</translation>
    </message>
    <message>
      <source>The last row is not ranked, so its ΔAIC may be negative.</source>
      <translation>A última linha não entra no ranking, por isso o seu ΔAIC pode ser negativo.</translation>
    </message>
    <message>
      <source>A longer range with a higher sill often fits as well, and gives much the same map.</source>
      <translation>Um alcance maior com um patamar mais alto costuma se ajustar igualmente bem, e dá quase o mesmo mapa.</translation>
    </message>
    <message>
      <source>Validation</source>
      <translation>Validação</translation>
    </message>
    <message>
      <source>Of the models compared ({count}), the first is '{model}', whose predictions are typically off by {rmse} (RMSE).</source>
      <translation>Dos modelos comparados ({count}), o primeiro é '{model}', cujas predições têm erro típico de {rmse} (RMSE).</translation>
    </message>
    <message>
      <source>The best method other than kriging, '{method}', is typically off by {rmse}.</source>
      <translation>O melhor método fora a krigagem, '{method}', tem erro típico de {rmse}.</translation>
    </message>
    <message>
      <source>{model}, anisotropic</source>
      <translation>{model}, anisotrópico</translation>
    </message>
    <message>
      <source>★ The default of Krige</source>
      <translation>★ O padrão da Krigagem</translation>
    </message>
    <message>
      <source>Total sill</source>
      <translation>Patamar</translation>
    </message>
    <message>
      <source>The leading models over the variogram.</source>
      <translation>Os melhores modelos sobre o semivariograma.</translation>
    </message>
    <message>
      <source>Which interpolator?</source>
      <translation>Qual interpolador?</translation>
    </message>
    <message>
      <source>Each method predicts the same samples from the same others. The power of inverse distance and the smoothing of the spline are the best that were tried.</source>
      <translation>Todos os métodos predizem as mesmas amostras a partir dos mesmos dados. A potência do inverso da distância e a suavização do spline são as melhores entre as testadas.</translation>
    </message>
    <message>
      <source>within the noise</source>
      <translation>empate técnico</translation>
    </message>
    <message>
      <source>worse</source>
      <translation>pior</translation>
    </message>
    <message>
      <source>Against the best</source>
      <translation>Versus o melhor</translation>
    </message>
    <message>
      <source>Within the noise: its squared errors exceed the best method's by less than two standard errors of their mean difference.</source>
      <translation>Empate técnico: seus erros quadráticos superam os do melhor método em menos de dois erros padrão da diferença média.</translation>
    </message>
    <message>
      <source>The prediction, in {shown} of its {count} bands.</source>
      <translation>A predição, em {shown} das suas {count} bandas.</translation>
    </message>
    <message>
      <source>The prediction, band by band.</source>
      <translation>A predição, banda por banda.</translation>
    </message>
    <message>
      <source>Term</source>
      <translation>Termo</translation>
    </message>
    <message>
      <source>Range in space</source>
      <translation>Alcance no espaço</translation>
    </message>
    <message>
      <source>Ranges in depth are on the natural log of the depth plus {offset}.</source>
      <translation>Os alcances em profundidade estão no logaritmo natural da profundidade mais {offset}.</translation>
    </message>
    <message>
      <source>The mean also has a straight line along that axis.</source>
      <translation>A média também tem uma reta ao longo desse eixo.</translation>
    </message>
    <message>
      <source>The terms describe what the covariates leave.</source>
      <translation>Os termos descrevem o que as covariáveis deixam por explicar.</translation>
    </message>
    <message>
      <source>Range in depth</source>
      <translation>Alcance em profundidade</translation>
    </message>
    <message>
      <source>Range in time</source>
      <translation>Alcance no tempo</translation>
    </message>
    <message>
      <source>Each site's own level</source>
      <translation>O nível próprio de cada local</translation>
    </message>
    <message>
      <source>Each site's own profile</source>
      <translation>O perfil próprio de cada local</translation>
    </message>
    <message>
      <source>Each site's own series</source>
      <translation>A série própria de cada local</translation>
    </message>
    <message>
      <source>Each site's own series at each depth</source>
      <translation>A série própria de cada local em cada profundidade</translation>
    </message>
    <message>
      <source>Space, unchanging</source>
      <translation>Espaço, constante</translation>
    </message>
    <message>
      <source>Space, changing with depth</source>
      <translation>Espaço, variando com a profundidade</translation>
    </message>
    <message>
      <source>Space, changing with time</source>
      <translation>Espaço, variando com o tempo</translation>
    </message>
    <message>
      <source>Space, changing with depth and time</source>
      <translation>Espaço, variando com a profundidade e o tempo</translation>
    </message>
    <message>
      <source>The mean along depth</source>
      <translation>A média ao longo da profundidade</translation>
    </message>
    <message>
      <source>The mean along time</source>
      <translation>A média ao longo do tempo</translation>
    </message>
    <message>
      <source>The mean profile, changing with time</source>
      <translation>O perfil médio, variando com o tempo</translation>
    </message>
    <message>
      <source>Lag: {axis}</source>
      <translation>Defasagem: {axis}</translation>
    </message>
    <message>
      <source>The variogram across space, from pairs at about the same depth or time, and along depth or time, from pairs at one place. The line is what the model expects of those same pairs.</source>
      <translation>O semivariograma no espaço, de pares aproximadamente na mesma profundidade ou tempo, e ao longo da profundidade ou do tempo, de pares em um mesmo local. A linha é o que o modelo espera desses mesmos pares.</translation>
    </message>
    <message>
      <source>A few sites, named by their coordinates. The interval is that of a new measurement.</source>
      <translation>Alguns locais, indicados pelas coordenadas. O intervalo é o de uma nova medição.</translation>
    </message>
    <message>
      <source>A hollow mark is the limit that a result is beyond.</source>
      <translation>Uma marca vazada é o limite além do qual está um resultado.</translation>
    </message>
    <message>
      <source>Series</source>
      <translation>Séries</translation>
    </message>
    <message>
      <source>Whole sites</source>
      <translation>Locais inteiros</translation>
    </message>
    <message>
      <source>Gaps</source>
      <translation>Falhas</translation>
    </message>
    <message>
      <source>There are too few samples to hold any out.</source>
      <translation>As amostras são poucas demais para retirar alguma.</translation>
    </message>
    <message>
      <source>Its error could not be measured.</source>
      <translation>Não foi possível medir o seu erro.</translation>
    </message>
    <message>
      <source>RMSE, each layer alone</source>
      <translation>RMSE, cada camada sozinha</translation>
    </message>
    <message>
      <source>RMSE, each time alone</source>
      <translation>RMSE, cada tempo sozinho</translation>
    </message>
    <message>
      <source>RMSE, each layer and time alone</source>
      <translation>RMSE, cada camada e tempo sozinhos</translation>
    </message>
    <message>
      <source>Held out</source>
      <translation>Retirados</translation>
    </message>
    <message>
      <source>Inside the 95% interval (%)</source>
      <translation>Dentro do intervalo de 95% (%)</translation>
    </message>
    <message>
      <source>The first row is the error of the map at a new place, and the second that of a filled row. Each comes from {folds} folds, with the models of all the samples. A gap is a run of this many depths or times at one site: {gap}.</source>
      <translation>A primeira linha é o erro do mapa em um local novo, e a segunda o de uma linha preenchida. Cada uma vem de {folds} grupos, com os modelos de todas as amostras. Uma falha é uma sequência com este número de profundidades ou tempos em um local: {gap}.</translation>
    </message>
    <message>
      <source>Of a large table, some depths or times are scored. Alone, each has an exponential model of its own.</source>
      <translation>Em uma tabela grande, só algumas profundidades ou tempos são avaliados. Sozinho, cada um tem o seu próprio modelo exponencial.</translation>
    </message>
    <message>
      <source>Its error at a new site could not be measured.</source>
      <translation>Não foi possível medir o seu erro em um local novo.</translation>
    </message>
    <message>
      <source>At a new site</source>
      <translation>Em um local novo</translation>
    </message>
    <message>
      <source>The variance is local: each kriging error is scaled by the leave-one-out errors of {windows}. The prediction is that of the model alone.</source>
      <translation>A variância é local: cada erro de krigagem é multiplicado por um fator que vem dos erros da validação cruzada, considerando {windows}. A predição é a do modelo sozinho.</translation>
    </message>
    <message>
      <source>the {count} nearest places</source>
      <translation>os {count} locais mais próximos</translation>
    </message>
    <message>
      <source>the same depths</source>
      <translation>as mesmas profundidades</translation>
    </message>
    <message>
      <source>the same dates</source>
      <translation>as mesmas datas</translation>
    </message>
    <message>
      <source>Ground</source>
      <translation>Área</translation>
    </message>
    <message>
      <source>Without the local variance (%)</source>
      <translation>Sem a variância local (%)</translation>
    </message>
    <message>
      <source>Width over the classical one</source>
      <translation>Largura em relação à clássica</translation>
    </message>
    <message>
      <source>The calmest fifth</source>
      <translation>O quinto mais calmo</translation>
    </message>
    <message>
      <source>The middle</source>
      <translation>O meio</translation>
    </message>
    <message>
      <source>The roughest fifth</source>
      <translation>O quinto mais irregular</translation>
    </message>
    <message>
      <source>Calm and rough ground</source>
      <translation>Áreas calmas e irregulares</translation>
    </message>
    <message>
      <source>Ground is rough where the other samples nearby are hard to predict. Honest intervals hold about 95% of the samples on every kind.</source>
      <translation>Uma área é irregular onde as outras amostras próximas são difíceis de predizer. Intervalos honestos contêm cerca de 95% das amostras em todos os tipos de área.</translation>
    </message>
    <message>
      <source>The map's error could not be measured. {reason}</source>
      <translation>Não foi possível medir o erro do mapa. {reason}</translation>
    </message>
    <message>
      <source>Leave-one-out validation</source>
      <translation>Validação cruzada (leave-one-out)</translation>
    </message>
    <message>
      <source>Each sample against its prediction from the others.</source>
      <translation>Valores observados versus preditos pela validação cruzada.</translation>
    </message>
    <message>
      <source>At a sample that is left out</source>
      <translation>Em uma amostra deixada de fora</translation>
    </message>
    <message>
      <source>Samples of {field}: {count}.</source>
      <translation>Amostras de {field}: {count}.</translation>
    </message>
    <message>
      <source>The map of {field}, from {count} samples, runs from {low} to {high}.</source>
      <translation>O mapa de {field}, feito com {count} amostras, vai de {low} a {high}.</translation>
    </message>
    <message>
      <source>The prediction and its variance.</source>
      <translation>A predição e sua variância.</translation>
    </message>
    <message>
      <source>The prediction in perspective, seen from the south-west.</source>
      <translation>A predição em perspectiva, vista de sudoeste.</translation>
    </message>
    <message>
      <source>The mean could not be estimated. {reason}</source>
      <translation>Não foi possível estimar a média. {reason}</translation>
    </message>
    <message>
      <source>The mean</source>
      <translation>A média</translation>
    </message>
    <message>
      <source>The mean is estimated by generalised least squares, which gives a cluster of samples less weight than the plain average does. It is on {scale}.</source>
      <translation>A média é estimada por mínimos quadrados generalizados, que dão a amostras agrupadas menos peso do que a média aritmética. Ela está na {scale}.</translation>
    </message>
    <message>
      <source>Estimate</source>
      <translation>Estimativa</translation>
    </message>
    <message>
      <source>The covariates are in the covariance, and have no coefficients. For those and their tests, set 'How covariates count' to linear.</source>
      <translation>As covariáveis estão na covariância, e não têm coeficientes. Para obtê-los, com seus testes, escolha a opção linear em 'Como as covariáveis entram'.</translation>
    </message>
    <message>
      <source>A p-value under 0.05 says that the term is unlikely to be zero. The tests take the variogram as known, so they are a little optimistic.</source>
      <translation>Um valor-p abaixo de 0,05 indica que o termo dificilmente é zero. Os testes supõem o semivariograma conhecido, e por isso são um pouco otimistas.</translation>
    </message>
    <message>
      <source>x and y are the layer's own coordinates, and the constant is the trend at 0, 0.</source>
      <translation>x e y são as coordenadas da própria camada, e a constante é a tendência no ponto (0; 0).</translation>
    </message>
    <message>
      <source>East and north are metres from the point {x}; {y}.</source>
      <translation>East e north são metros a leste e ao norte do ponto {x}; {y}.</translation>
    </message>
    <message>
      <source>The report has no figures. {reason}</source>
      <translation>O relatório não tem figuras. {reason}</translation>
    </message>
    <message>
      <source>Figure {number}. {caption}</source>
      <translation>Figura {number}. {caption}</translation>
    </message>
    <message>
      <source>figure-{number}</source>
      <translation>figura-{number}</translation>
    </message>
    <message>
      <source>Save as:</source>
      <translation>Salvar como:</translation>
    </message>
    <message>
      <source>Made with Pepita for QGIS.</source>
      <translation>Feito com o Pepita para QGIS.</translation>
    </message>
    <message>
      <source>Layer: {name}.</source>
      <translation>Camada: {name}.</translation>
    </message>
    <message>
      <source>What was done</source>
      <translation>O que foi feito</translation>
    </message>
    <message>
      <source>The variogram and the model measure distance along the shortest way round the barriers, or close to it. Check on this map that they close the ways that you meant.</source>
      <translation>O semivariograma e o modelo medem a distância pelo caminho mais curto que contorna as barreiras, ou quase. Confira neste mapa se elas fecham os caminhos que você pretendia.</translation>
    </message>
    <message>
      <source>References</source>
      <translation>Referências</translation>
    </message>
    <message>
      <source>All the sources, and how to cite Pepita</source>
      <translation>Todas as referências, e como citar o Pepita</translation>
    </message>
    <message>
      <source>What to do about a warning</source>
      <translation>O que fazer diante de um aviso</translation>
    </message>
    <message>
      <source>In the manual:</source>
      <translation>No manual:</translation>
    </message>
    <message>
      <source>Statistics</source>
      <translation>Estatística descritiva</translation>
    </message>
    <message>
      <source>Table 1. Descriptive statistics.</source>
      <translation>Tabela 1. Estatística descritiva.</translation>
    </message>
    <message>
      <source>n: number of samples. SD: standard deviation. CV: coefficient of variation, where no value is negative. Kurtosis is 0 for a normal distribution. p (W): Shapiro-Wilk test, for up to 5,000 samples; below 0.05 it speaks against normality.</source>
      <translation>n: número de amostras. DP: desvio padrão. CV: coeficiente de variação, quando nenhum valor é negativo. A curtose é 0 na distribuição normal. p (W): teste de Shapiro-Wilk, para até 5.000 amostras; abaixo de 0,05, rejeita-se a normalidade.</translation>
    </message>
    <message>
      <source>Variograms</source>
      <translation>Semivariogramas</translation>
    </message>
    <message>
      <source>Table 2. Variogram models and spatial dependence.</source>
      <translation>Tabela 2. Modelos de semivariograma e dependência espacial.</translation>
    </message>
    <message>
      <source>Cross-validation</source>
      <translation>Validação cruzada</translation>
    </message>
    <message>
      <source>Table 3. Leave-one-out cross-validation, in the data's units.</source>
      <translation>Tabela 3. Validação cruzada (leave-one-out), nas unidades dos dados.</translation>
    </message>
    <message>
      <source>ME: mean error, ideally 0. RMSE: root mean square error. SER: standard deviation of the z-scores, ideally 1. Coverage: samples inside their 95% interval. The regression is observed = intercept + slope x predicted, ideally 0 and 1, and r² is its coefficient of determination.</source>
      <translation>ME: erro médio, idealmente 0. RMSE: raiz do erro quadrático médio. SER: desvio padrão dos erros reduzidos, idealmente 1. Cobertura: amostras dentro do seu intervalo de 95%. A regressão é observado = intercepto + inclinação x estimado, idealmente 0 e 1, e r² é o seu coeficiente de determinação.</translation>
    </message>
    <message>
      <source>The nugget and the sill are in the square of the scale shown, where z is the value itself. The range is the practical range. RD: relative nugget, 100 C0 / (C0+C1). IDE3: index of spatial dependence. p: permutation test of no spatial dependence; classes are given only where it finds some.</source>
      <translation>O efeito pepita e o patamar estão no quadrado da escala indicada, em que z é o próprio valor. O alcance é o alcance prático. RD: razão de dependência, 100 C0 / (C0+C1). IDE3: índice de dependência espacial. p: teste de permutação da ausência de dependência espacial; as classes só são dadas quando ele a detecta.</translation>
    </message>
    <message>
      <source>Azimuth: the direction of the longest range, which is the one shown. Ratio: the shortest range over it.</source>
      <translation>Azimute: direção do maior alcance, que é o apresentado. Razão: menor alcance dividido por ele.</translation>
    </message>
    <message>
      <source>κ: the smoothness of the Matérn model. IDE3 has published classes only for one spherical, exponential or Gaussian structure, so a Matérn or nested model has none.</source>
      <translation>κ: suavidade do modelo de Matérn. O IDE3 só tem classes publicadas para uma estrutura esférica, exponencial ou gaussiana, por isso um modelo de Matérn ou aninhado fica sem classe.</translation>
    </message>
    <message>
      <source>Nugget (C0)</source>
      <translation>Efeito pepita (C0)</translation>
    </message>
    <message>
      <source>Sill (C0+C1)</source>
      <translation>Patamar (C0+C1)</translation>
    </message>
    <message>
      <source>Coverage (%)</source>
      <translation>Cobertura (%)</translation>
    </message>
    <message>
      <source>New samples to take: {count}, along a walk of {distance}.</source>
      <translation>Novas amostras a coletar: {count}, em um caminhamento de {distance}.</translation>
    </message>
    <message>
      <source>Without a model the error is unknown. The variogram of these samples will tell it.</source>
      <translation>Sem um modelo, o erro é desconhecido. O semivariograma destas amostras o revelará.</translation>
    </message>
    <message>
      <source>They take the typical error of the map from {before} to {after}, on {scale}.</source>
      <translation>Elas levam o erro típico do mapa de {before} para {after}, na {scale}.</translation>
    </message>
    <message>
      <source>The plan</source>
      <translation>O plano</translation>
    </message>
    <message>
      <source>Zone</source>
      <translation>Zona</translation>
    </message>
    <message>
      <source>The new samples, numbered along the walk, which goes straight from each to the next.</source>
      <translation>As novas amostras, numeradas ao longo do caminhamento, que vai em linha reta de uma à outra.</translation>
    </message>
    <message>
      <source>The new samples, numbered along the walk. Its length goes round the barriers.</source>
      <translation>As novas amostras, numeradas ao longo do caminhamento. O comprimento dele contorna as barreiras.</translation>
    </message>
    <message>
      <source>The error to expect</source>
      <translation>O erro esperado</translation>
    </message>
    <message>
      <source>Mean kriging variance</source>
      <translation>Variância média de krigagem</translation>
    </message>
    <message>
      <source>Its root</source>
      <translation>Raiz da variância</translation>
    </message>
    <message>
      <source>These hold as far as the model does, and include its nugget.</source>
      <translation>Os valores valem na medida em que o modelo vale, e incluem o efeito pepita.</translation>
    </message>
    <message>
      <source>The error against the number of new samples.</source>
      <translation>O erro em função do número de novas amostras.</translation>
    </message>
    <message>
      <source>Raw rate</source>
      <translation>Taxa bruta</translation>
    </message>
    <message>
      <source>Risk</source>
      <translation>Risco</translation>
    </message>
    <message>
      <source>In the {count} districts, the risk of {name} runs from {low} to {high}.</source>
      <translation>Nas {count} áreas, o risco de {name} vai de {low} a {high}.</translation>
    </message>
    <message>
      <source>The raw rates, which also hold the noise of small counts, run from {low} to {high}.</source>
      <translation>As taxas brutas, que também contêm o ruído das contagens pequenas, vão de {low} a {high}.</translation>
    </message>
    <message>
      <source>Raw rates and risk</source>
      <translation>Taxas brutas e risco</translation>
    </message>
    <message>
      <source>One case more or less changes the rate of a small district a lot. The risk is what is left when that noise is filtered out. Each district stands at its centre.</source>
      <translation>Um caso a mais ou a menos muda muito a taxa de uma área pouco populosa. O risco é o que resta quando esse ruído é filtrado. Cada área é representada pelo seu centro.</translation>
    </message>
    <message>
      <source>Standard deviation</source>
      <translation>Desvio padrão</translation>
    </message>
    <message>
      <source>The districts at their centres, on one colour scale.</source>
      <translation>As áreas nos seus centros, na mesma escala de cores.</translation>
    </message>
    <message>
      <source>The smaller the population, the more a rate is pulled towards its neighbours.</source>
      <translation>Quanto menor a população, mais a taxa é aproximada das vizinhas.</translation>
    </message>
    <message>
      <source>Population</source>
      <translation>População</translation>
    </message>
    <message>
      <source>Numbers above the marks count pairs; hollow marks have fewer than 30.</source>
      <translation>Os números acima dos pontos contam os pares; pontos vazados têm menos de 30.</translation>
    </message>
    <message>
      <source>Trend: {trend}.</source>
      <translation>Tendência: {trend}.</translation>
    </message>
    <message>
      <source>Covariates: {names}.</source>
      <translation>Covariáveis: {names}.</translation>
    </message>
    <message>
      <source>The variogram describes the residuals.</source>
      <translation>O semivariograma descreve os resíduos.</translation>
    </message>
    <message>
      <source>The range is the practical range. The range parameter is what gstat and geoR print.</source>
      <translation>O alcance é o alcance prático. O parâmetro de alcance é o que o gstat e o geoR mostram.</translation>
    </message>
    <message>
      <source>geoR prints it for the minor axis: times the ratio.</source>
      <translation>O geoR informa o do eixo menor, que é este valor multiplicado pela razão.</translation>
    </message>
    <message>
      <source>The variogram in all directions, and the model.</source>
      <translation>O semivariograma em todas as direções, e o modelo.</translation>
    </message>
    <message>
      <source>The band spans the models that the map averages.</source>
      <translation>A faixa abrange os modelos que entram na média do mapa.</translation>
    </message>
    <message>
      <source>The variogram by azimuth, and the model averaged over each direction's sector.</source>
      <translation>O semivariograma por azimute, e a média do modelo no setor de cada direção.</translation>
    </message>
    <message>
      <source>Its part that the readings of a line share</source>
      <translation>A parte dele que é comum às leituras de uma linha</translation>
    </message>
    <message>
      <source>Covariates, linear part</source>
      <translation>Covariáveis, parte linear</translation>
    </message>
    <message>
      <source>Covariates, curved part</source>
      <translation>Covariáveis, parte curva</translation>
    </message>
    <message>
      <source>Structure</source>
      <translation>Estrutura</translation>
    </message>
    <message>
      <source>Range parameter</source>
      <translation>Parâmetro de alcance</translation>
    </message>
    <message>
      <source>{name} of {variable}</source>
      <translation>{name} de {variable}</translation>
    </message>
    <message>
      <source>The models behind the map</source>
      <translation>Os modelos por trás do mapa</translation>
    </message>
    <message>
      <source>The map is the weighted average of these, which stand for all the models that fit the samples. Where they disagree, its variance is larger.</source>
      <translation>O mapa é a média ponderada destes, que representam todos os modelos que se ajustam às amostras. Onde eles discordam, a variância é maior.</translation>
    </message>
    <message>
      <source>Weight (%)</source>
      <translation>Peso (%)</translation>
    </message>
    <message>
      <source>{model}, with the covariates</source>
      <translation>{model}, com as covariáveis</translation>
    </message>
    <message>
      <source>The variogram cannot be drawn. {reason}</source>
      <translation>Não é possível desenhar o semivariograma. {reason}</translation>
    </message>
    <message>
      <source>The model has no sill: differences keep growing with distance.</source>
      <translation>O modelo não tem patamar: as diferenças continuam crescendo com a distância.</translation>
    </message>
    <message>
      <source>The model is a pure nugget: near samples are no more alike than far ones.</source>
      <translation>O modelo é um efeito pepita puro: amostras próximas não são mais parecidas que as distantes.</translation>
    </message>
    <message>
      <source>Differences keep growing over the {distance} that the samples span, so the range is not well known.</source>
      <translation>As diferenças continuam crescendo ao longo dos {distance} que as amostras cobrem, e por isso o alcance é mal conhecido.</translation>
    </message>
    <message>
      <source>Samples are alike up to about {distance} apart along the azimuth of {azimuth}°, and less far across it.</source>
      <translation>As amostras se parecem até cerca de {distance} no azimute de {azimuth}°, e até uma distância menor na direção transversal.</translation>
    </message>
    <message>
      <source>Samples are alike up to about {distance} apart.</source>
      <translation>As amostras se parecem até cerca de {distance}.</translation>
    </message>
    <message>
      <source>{percent}% of the sill is nugget: measurement error, and variation finer than the sampling.</source>
      <translation>O efeito pepita é {percent}% do patamar, e reúne o erro de medição e a variação em distâncias menores que as da amostragem.</translation>
    </message>
    <message>
      <source>{where}, a prediction is typically off by {rmse} (RMSE), where the values have a standard deviation of {spread}.</source>
      <translation>{where}, o erro típico da predição é de {rmse} (RMSE), para valores com desvio padrão de {spread}.</translation>
    </message>
    <message>
      <source>Statistic</source>
      <translation>Estatística</translation>
    </message>
    <message>
      <source>Ideal</source>
      <translation>Valor ideal</translation>
    </message>
    <message>
      <source>Mean error (ME)</source>
      <translation>Erro médio (ME)</translation>
    </message>
    <message>
      <source>Mean absolute error (MAE)</source>
      <translation>Erro absoluto médio (MAE)</translation>
    </message>
    <message>
      <source>low</source>
      <translation>baixo</translation>
    </message>
    <message>
      <source>Root mean square error (RMSE)</source>
      <translation>Raiz do erro quadrático médio (RMSE)</translation>
    </message>
    <message>
      <source>Mean z-score (ER)</source>
      <translation>Erro reduzido médio (ER)</translation>
    </message>
    <message>
      <source>Standard deviation of the z-scores (SER)</source>
      <translation>Desvio padrão dos erros reduzidos (SER)</translation>
    </message>
    <message>
      <source>Continuous ranked probability score (CRPS)</source>
      <translation>Escore probabilístico (CRPS)</translation>
    </message>
    <message>
      <source>Samples predicted</source>
      <translation>Amostras preditas</translation>
    </message>
    <message>
      <source>A prediction is typically off by {rmse}.</source>
      <translation>O erro típico de uma predição é {rmse}.</translation>
    </message>
    <message>
      <source>The errors are larger than the kriging variance claims: the map is overconfident.</source>
      <translation>Os erros são maiores do que a variância de krigagem indica: o mapa subestima a incerteza.</translation>
    </message>
    <message>
      <source>The errors are smaller than the kriging variance claims: the map is cautious.</source>
      <translation>Os erros são menores do que a variância de krigagem indica: o mapa superestima a incerteza.</translation>
    </message>
    <message>
      <source>The kriging variance describes the errors well.</source>
      <translation>A variância de krigagem descreve bem os erros.</translation>
    </message>
    <message>
      <source>The samples lie along lines, and most of the map lies between them. So here a fifth of the lines were held out whole, and predicted from the others. Report these errors: leaving out single samples flatters the map.</source>
      <translation>As amostras estão ao longo de linhas, e a maior parte do mapa fica entre elas. Por isso, aqui, um quinto das linhas foi deixado inteiro de fora e predito pelas outras. Apresente estes erros: deixar de fora amostras isoladas é otimista.</translation>
    </message>
    <message>
      <source>On the same samples, inverse distance squared has an RMSE of {rmse}.</source>
      <translation>Nas mesmas amostras, o inverso do quadrado da distância tem RMSE de {rmse}.</translation>
    </message>
    <message>
      <source>Between the sites</source>
      <translation>Entre os locais</translation>
    </message>
    <message>
      <source>Each site has several samples, and most of the map lies between the sites. So here a fifth of the sites were held out whole, and predicted from the others. Report these errors: leaving out single samples flatters the map.</source>
      <translation>Cada local tem várias amostras, e a maior parte do mapa fica entre os locais. Por isso, aqui, um quinto dos locais foi deixado inteiro de fora e predito pelos outros. Apresente estes erros: deixar de fora amostras isoladas é otimista.</translation>
    </message>
    <message>
      <source>{first} and {second}</source>
      <translation>{first} e {second}</translation>
    </message>
    <message>
      <source>Variogram</source>
      <translation>Semivariograma</translation>
    </message>
    <message>
      <source>The cloud and the robust cloud</source>
      <translation>Nuvem variográfica e nuvem robusta</translation>
    </message>
    <message>
      <source>Variogram map</source>
      <translation>Mapa variográfico</translation>
    </message>
    <message>
      <source>Centred lags</source>
      <translation>Classes centradas</translation>
    </message>
    <message>
      <source>Model families and anisotropy</source>
      <translation>Famílias de modelos e anisotropia</translation>
    </message>
    <message>
      <source>The likelihood of many samples</source>
      <translation>Verossimilhança para muitas amostras</translation>
    </message>
    <message>
      <source>Akaike's criterion (AIC)</source>
      <translation>Critério de Akaike (AIC)</translation>
    </message>
    <message>
      <source>Profile likelihoods</source>
      <translation>Perfis de verossimilhança</translation>
    </message>
    <message>
      <source>The mean by generalised least squares</source>
      <translation>Média por mínimos quadrados generalizados</translation>
    </message>
    <message>
      <source>Indexes and tests</source>
      <translation>Índices e testes</translation>
    </message>
    <message>
      <source>The relative nugget, RD</source>
      <translation>Razão de dependência, RD</translation>
    </message>
    <message>
      <source>The index IDE1</source>
      <translation>Índice IDE1</translation>
    </message>
    <message>
      <source>ADE, IDE2 and the corrected range</source>
      <translation>ADE, IDE2 e alcance corrigido</translation>
    </message>
    <message>
      <source>The index IDE3 and its classes</source>
      <translation>Índice IDE3 e suas classes</translation>
    </message>
    <message>
      <source>Integral scales</source>
      <translation>Escalas integrais</translation>
    </message>
    <message>
      <source>The tests of spatial dependence</source>
      <translation>Testes de dependência espacial</translation>
    </message>
    <message>
      <source>Envelopes</source>
      <translation>Envelopes simulados</translation>
    </message>
    <message>
      <source>The Shapiro-Wilk test</source>
      <translation>Teste de Shapiro-Wilk</translation>
    </message>
    <message>
      <source>The Jarque-Bera test</source>
      <translation>Teste de Jarque-Bera</translation>
    </message>
    <message>
      <source>Inverse distance</source>
      <translation>Inverso da distância</translation>
    </message>
    <message>
      <source>Thin-plate spline</source>
      <translation>Spline de placa fina</translation>
    </message>
    <message>
      <source>Kriging of all kinds, and known errors</source>
      <translation>Krigagem de todos os tipos, e erros conhecidos</translation>
    </message>
    <message>
      <source>Censored values</source>
      <translation>Valores censurados</translation>
    </message>
    <message>
      <source>Distances around barriers</source>
      <translation>Distâncias que contornam barreiras</translation>
    </message>
    <message>
      <source>Kriging in depth and in time</source>
      <translation>Krigagem em profundidade e no tempo</translation>
    </message>
    <message>
      <source>Poisson kriging</source>
      <translation>Krigagem de Poisson</translation>
    </message>
    <message>
      <source>Decisions</source>
      <translation>Decisões</translation>
    </message>
    <message>
      <source>The filters of a yield log</source>
      <translation>Filtros de dados de colheita</translation>
    </message>
    <message>
      <source>Fuzzy c-means</source>
      <translation>Fuzzy c-means</translation>
    </message>
    <message>
      <source>FPI and NCE</source>
      <translation>FPI e NCE</translation>
    </message>
    <message>
      <source>Even coverage by k-means</source>
      <translation>Cobertura uniforme por k-means</translation>
    </message>
    <message>
      <source>Plans that lower the kriging variance</source>
      <translation>Planos que reduzem a variância de krigagem</translation>
    </message>
    <message>
      <source>Results</source>
      <translation>Resultados</translation>
    </message>
    <message>
      <source>These tables, for a spreadsheet</source>
      <translation>Estas tabelas, para uma planilha</translation>
    </message>
    <message>
      <source>Variograms and maps</source>
      <translation>Semivariogramas e mapas</translation>
    </message>
    <message>
      <source>Methods</source>
      <translation>Métodos</translation>
    </message>
    <message>
      <source>Empirical variograms in all directions, and their models. Hollow marks have fewer than 30 pairs. The dotted line is the sample variance.</source>
      <translation>Semivariogramas experimentais omnidirecionais e seus modelos. Pontos vazados têm menos de 30 pares. A linha pontilhada é a variância amostral.</translation>
    </message>
    <message>
      <source>Kriged maps, in the data's units. North is up.</source>
      <translation>Mapas de krigagem, nas unidades dos dados. O norte está para cima.</translation>
    </message>
    <message>
      <source>The axes are x and y ({unit}).</source>
      <translation>Os eixos são x e y ({unit}).</translation>
    </message>
    <message>
      <source>All variables</source>
      <translation>Todas as variáveis</translation>
    </message>
    <message>
      <source>Each variable in detail</source>
      <translation>Cada variável em detalhe</translation>
    </message>
    <message>
      <source>Correlations</source>
      <translation>Correlações</translation>
    </message>
    <message>
      <source>Pairs of variables</source>
      <translation>Pares de variáveis</translation>
    </message>
    <message>
      <source>Variable</source>
      <translation>Variável</translation>
    </message>
    <message>
      <source>Group</source>
      <translation>Grupo</translation>
    </message>
    <message>
      <source>Other variable</source>
      <translation>Outra variável</translation>
    </message>
    <message>
      <source>Pearson's correlation is below the diagonal, and Spearman's, of the ranks, above it.</source>
      <translation>A correlação de Pearson está abaixo da diagonal, e a de Spearman, dos postos, acima.</translation>
    </message>
    <message>
      <source>The p-values take the samples as independent. Near samples are alike, so they are too small: read them as a rough guide.</source>
      <translation>Os valores-p supõem amostras independentes. Como amostras próximas são parecidas, eles saem pequenos demais: use-os só como orientação.</translation>
    </message>
    <message>
      <source>Each pair of variables uses the samples that have both, in the data's units. Where the two coefficients differ much, a few extreme values weigh on Pearson's.</source>
      <translation>Cada par de variáveis usa as amostras que têm as duas, na unidade dos dados. Quando os dois coeficientes diferem muito, uns poucos valores extremos pesam no de Pearson.</translation>
    </message>
    <message>
      <source>The spreadsheet has every pair, with its n and its p-values.</source>
      <translation>A planilha traz todos os pares, com o n e os valores-p.</translation>
    </message>
    <message>
      <source>Only the first {count} groups are shown here.</source>
      <translation>Aqui aparecem só os {count} primeiros grupos.</translation>
    </message>
    <message>
      <source>{name}: {text}.</source>
      <translation>{name}: {text}.</translation>
    </message>
    <message>
      <source>Table {number}. Correlations between the variables.</source>
      <translation>Tabela {number}. Correlações entre as variáveis.</translation>
    </message>
    <message>
      <source>Table {number}. The strongest correlations, by Spearman's.</source>
      <translation>Tabela {number}. As correlações mais fortes, pela de Spearman.</translation>
    </message>
    <message>
      <source>all variables</source>
      <translation>todas as variáveis</translation>
    </message>
    <message>
      <source>The variables {names} were studied, from {count} samples each.</source>
      <translation>Foram estudadas as variáveis {names}, com {count} amostras cada.</translation>
    </message>
    <message>
      <source>Each value of '{name}' was analysed on its own.</source>
      <translation>Cada valor de '{name}' foi analisado separadamente.</translation>
    </message>
    <message>
      <source>Samples at the same place were averaged.</source>
      <translation>Amostras no mesmo local foram substituídas por sua média.</translation>
    </message>
    <message>
      <source>Results of {names} below a detection limit were taken as half of it.</source>
      <translation>Os resultados de {names} abaixo do limite de detecção foram substituídos pela metade dele.</translation>
    </message>
    <message>
      <source>Results of {names} beyond a limit were treated as censored, by expectation propagation ({source}). In the descriptive statistics, one below a limit counts as half of it.</source>
      <translation>Os resultados de {names} além de um limite foram tratados como censurados, por propagação de expectativas ({source}). Na estatística descritiva, os que estão abaixo de um limite valem metade dele.</translation>
    </message>
    <message>
      <source>Distances were measured in metres, on an azimuthal equidistant projection.</source>
      <translation>As distâncias foram medidas em metros, em projeção azimutal equidistante.</translation>
    </message>
    <message>
      <source>The area was stratified: each stratum had a mean of its own and no correlation with the others, and all shared one variogram, of the pairs within strata.</source>
      <translation>A área foi estratificada: cada estrato teve média própria e nenhuma correlação com os demais, e todos compartilharam um semivariograma, dos pares dentro dos estratos.</translation>
    </message>
    <message>
      <source>Distances were those of the shortest paths around barriers, embedded in a Euclidean space by multidimensional scaling ({source}).</source>
      <translation>As distâncias foram as dos caminhos mais curtos que contornam as barreiras, imersas em um espaço euclidiano por escalonamento multidimensional ({source}).</translation>
    </message>
    <message>
      <source>Normality was assessed by the Shapiro-Wilk test ({source}).</source>
      <translation>A normalidade foi avaliada pelo teste de Shapiro-Wilk ({source}).</translation>
    </message>
    <message>
      <source>Pearson's and Spearman's correlations between the variables were computed from the samples that had both.</source>
      <translation>As correlações de Pearson e de Spearman entre as variáveis foram calculadas com as amostras que tinham as duas.</translation>
    </message>
    <message>
      <source>For {names}, a square root or a logarithm was taken only where it made the data clearly more likely and predicted better in cross-validation.</source>
      <translation>Para {names}, a raiz quadrada ou o logaritmo só foram adotados quando aumentaram claramente a verossimilhança e melhoraram a validação cruzada.</translation>
    </message>
    <message>
      <source>the logarithm</source>
      <translation>o logaritmo</translation>
    </message>
    <message>
      <source>the square root, as 2√z</source>
      <translation>a raiz quadrada, na forma 2√z</translation>
    </message>
    <message>
      <source>the power shown in Table 2</source>
      <translation>a potência indicada na Tabela 2</translation>
    </message>
    <message>
      <source>{kind}, for {names}</source>
      <translation>{kind}, para {names}</translation>
    </message>
    <message>
      <source>Box-Cox transforms ({source}) were applied: {kinds}. Predictions were brought back to the data's units with the bias corrected.</source>
      <translation>Foram aplicadas transformações de Box-Cox ({source}): {kinds}. As predições voltaram às unidades dos dados com correção do viés.</translation>
    </message>
    <message>
      <source>For {names}, declustered normal scores were kriged ({source}), and predictions were brought back to the data's units.</source>
      <translation>Para {names}, a krigagem foi feita nos escores normais desagrupados ({source}), e as predições foram retransformadas para a unidade dos dados.</translation>
    </message>
    <message>
      <source>No variable was transformed.</source>
      <translation>Nenhuma variável foi transformada.</translation>
    </message>
    <message>
      <source>A constant (Table 2) was first added to {names}, because of zeros.</source>
      <translation>Devido aos zeros, somou-se antes uma constante (Tabela 2) a {names}.</translation>
    </message>
    <message>
      <source>the classical estimator</source>
      <translation>estimador clássico</translation>
    </message>
    <message>
      <source>the estimator '{name}'</source>
      <translation>estimador '{name}'</translation>
    </message>
    <message>
      <source>Variograms were estimated by {estimator} ({source}), in {count} lags up to half the largest distance between samples.</source>
      <translation>Os semivariogramas foram estimados pelo {estimator} ({source}), em {count} classes de distância, até metade da maior distância entre amostras.</translation>
    </message>
    <message>
      <source>They were rescaled to the level of the classical ones.</source>
      <translation>Eles foram reescalados para o nível dos clássicos.</translation>
    </message>
    <message>
      <source>Each model is described by its nugget (C0), its sill (C0+C1) and its range.</source>
      <translation>Cada modelo é descrito pelo efeito pepita (C0), pelo patamar (C0+C1) e pelo alcance.</translation>
    </message>
    <message>
      <source>For {names}, the variogram and its model are those of the residuals from the trend or the covariates.</source>
      <translation>Para {names}, o semivariograma e o seu modelo são os dos resíduos da tendência ou das covariáveis.</translation>
    </message>
    <message>
      <source>For {names}, the covariates entered the covariance, as a linear and a Matérn term on their standardised values, each weighted by its probability of mattering.</source>
      <translation>Para {names}, as covariáveis entraram na covariância, como um termo linear e um termo de Matérn sobre os seus valores padronizados, cada uma ponderada pela probabilidade de ser relevante.</translation>
    </message>
    <message>
      <source>For {names}, the covariates explained too little, and were not used.</source>
      <translation>Para {names}, as covariáveis explicaram muito pouco, e não foram usadas.</translation>
    </message>
    <message>
      <source>{families}, with and without anisotropy</source>
      <translation>{families}, com e sem anisotropia</translation>
    </message>
    <message>
      <source>For {names}, the family was chosen by weighing these by their restricted likelihood: {families}.</source>
      <translation>Para {names}, a família foi escolhida pela verossimilhança restrita entre estas: {families}.</translation>
    </message>
    <message>
      <source>For {names}, the anisotropic model was fitted to the variograms along 0°, 45°, 90° and 135°.</source>
      <translation>Para {names}, o modelo anisotrópico foi ajustado aos semivariogramas nas direções 0°, 45°, 90° e 135°.</translation>
    </message>
    <message>
      <source>For {names}, the likelihood was approximated ({source}).</source>
      <translation>Para {names}, a verossimilhança foi aproximada ({source}).</translation>
    </message>
    <message>
      <source>For {names}, errors shared along each line were modelled as noise, and filtered out.</source>
      <translation>Para {names}, os erros compartilhados ao longo de cada linha foram modelados como ruído e filtrados.</translation>
    </message>
    <message>
      <source>For {names}, each kriging error was scaled by the leave-one-out errors of the samples nearby.</source>
      <translation>Para {names}, cada erro de krigagem foi reescalonado pelos erros da validação cruzada das amostras próximas.</translation>
    </message>
    <message>
      <source>For {names}, readings along one line weighed less, as they share errors.</source>
      <translation>Para {names}, as leituras de uma mesma linha tiveram peso menor, pois compartilham erros.</translation>
    </message>
    <message>
      <source>For {names}, the models were weighed by their posterior probability ({source}). Of those that predict as their average does, the one nearest to the empirical variogram was taken. It is in Table 2, and made the map.</source>
      <translation>Para {names}, os modelos foram ponderados pela probabilidade a posteriori ({source}). Dos que predizem como a média deles, tomou-se o mais próximo do semivariograma experimental. Ele está na Tabela 2, e fez o mapa.</translation>
    </message>
    <message>
      <source>For {names}, the maps average the plausible models ({source}), and Table 2 gives one that stands for them.</source>
      <translation>Para {names}, os mapas são a média dos modelos plausíveis ({source}), e a Tabela 2 traz um que os representa.</translation>
    </message>
    <message>
      <source>For {names}, the samples were too few to estimate a variogram. The model was assumed, and only its sill was fitted.</source>
      <translation>Para {names}, as amostras eram insuficientes para estimar um semivariograma. O modelo foi arbitrado, e só o seu patamar foi ajustado.</translation>
    </message>
    <message>
      <source>For {names}, the model was set by hand.</source>
      <translation>Para {names}, o modelo foi ajustado a sentimento.</translation>
    </message>
    <message>
      <source>For {names}, the method of fitting was: {method}.</source>
      <translation>Para {names}, o método de ajuste foi: {method}.</translation>
    </message>
    <message>
      <source>Spatial dependence was classed by the relative nugget, RD ({first}), and by the index IDE3, or SDI ({second}).</source>
      <translation>A dependência espacial foi classificada pelo efeito pepita relativo, RD ({first}), e pelo índice IDE3, ou SDI ({second}).</translation>
    </message>
    <message>
      <source>Its presence was tested with {count} permutations of the values over the places, with the area of dependence of a fitted model as the statistic.</source>
      <translation>Sua existência foi testada com {count} permutações dos valores entre os locais, tendo como estatística a área de dependência de um modelo ajustado.</translation>
    </message>
    <message>
      <source>Maps of {names} were made by {kind}.</source>
      <translation>Os mapas de {names} foram obtidos por {kind}.</translation>
    </message>
    <message>
      <source>The grid has {columns} x {rows} cells of {size}, in {crs}.</source>
      <translation>A grade tem {columns} x {rows} células de {size}, em {crs}.</translation>
    </message>
    <message>
      <source>local coordinates</source>
      <translation>coordenadas locais</translation>
    </message>
    <message>
      <source>Each cell holds the mean over its area (block kriging).</source>
      <translation>Cada célula contém a média em sua área (krigagem em blocos).</translation>
    </message>
    <message>
      <source>The nugget was filtered out as measurement error.</source>
      <translation>O efeito pepita foi filtrado como erro de medição.</translation>
    </message>
    <message>
      <source>Predictions of {names} could not fall below {value}.</source>
      <translation>As predições de {names} foram limitadas ao mínimo de {value}.</translation>
    </message>
    <message>
      <source>Predictions of {names} could not exceed {value}.</source>
      <translation>As predições de {names} foram limitadas ao máximo de {value}.</translation>
    </message>
    <message>
      <source>kriging with external drift ({names})</source>
      <translation>krigagem com deriva externa ({names})</translation>
    </message>
    <message>
      <source>simple kriging, with a mean of {value}</source>
      <translation>krigagem simples, com média {value}</translation>
    </message>
    <message>
      <source>ordinary kriging</source>
      <translation>krigagem ordinária</translation>
    </message>
    <message>
      <source>universal kriging</source>
      <translation>krigagem universal</translation>
    </message>
    <message>
      <source>{kind}, with covariates in the covariance ({names})</source>
      <translation>{kind}, com covariáveis na covariância ({names})</translation>
    </message>
    <message>
      <source>{kind}, with a {trend} trend</source>
      <translation>{kind}, com tendência {trend}</translation>
    </message>
    <message>
      <source>The maps were checked by leave-one-out cross-validation with the model held fixed, and by the regression of observed on predicted values.</source>
      <translation>Os mapas foram avaliados por validação cruzada (leave-one-out), com o modelo fixo, e pela regressão dos valores observados sobre os preditos.</translation>
    </message>
    <message>
      <source>Where samples were more than {count}, that many were left out in turn.</source>
      <translation>Quando havia mais de {count} amostras, esse foi o número das retiradas, uma a uma.</translation>
    </message>
    <message>
      <source>The analyses were made with Pepita {version} in QGIS {qgis}.</source>
      <translation>As análises foram feitas com o Pepita {version}, no QGIS {qgis}.</translation>
    </message>
    <message>
      <source>{count} maps</source>
      <translation>{count} mapas</translation>
    </message>
    <message>
      <source>{count} samples</source>
      <translation>{count} amostras</translation>
    </message>
    <message>
      <source>Maps made: {count} of {total}.</source>
      <translation>Mapas gerados: {count} de {total}.</translation>
    </message>
    <message>
      <source>Maps made: {count} of {total}, of which with warnings: {warned}.</source>
      <translation>Mapas gerados: {count} de {total}. Com avisos: {warned}.</translation>
    </message>
    <message>
      <source>The warnings below say why.</source>
      <translation>Os avisos abaixo dizem por quê.</translation>
    </message>
    <message>
      <source>No spatial dependence was found in {names}.</source>
      <translation>Não se detectou dependência espacial em {names}.</translation>
    </message>
    <message>
      <source>The models have no range.</source>
      <translation>Os modelos não têm alcance.</translation>
    </message>
    <message>
      <source>The range, within which samples are alike, is {distance}.</source>
      <translation>O alcance, até onde as amostras se parecem, é de {distance}.</translation>
    </message>
    <message>
      <source>{name} (RMSE {rmse}, {percent}% of the variance explained)</source>
      <translation>{name} (RMSE de {rmse}, {percent}% da variância explicada)</translation>
    </message>
    <message>
      <source>Leave-one-out validation gives: {result}.</source>
      <translation>Resultado da validação cruzada: {result}.</translation>
    </message>
    <message>
      <source>Left-out samples are predicted best for {best}, and worst for {worst}.</source>
      <translation>A validação cruzada é melhor para {best}, e pior para {worst}.</translation>
    </message>
    <message>
      <source>Skewness</source>
      <translation>Assimetria</translation>
    </message>
    <message>
      <source>Kurtosis</source>
      <translation>Curtose</translation>
    </message>
    <message>
      <source>Scale</source>
      <translation>Escala</translation>
    </message>
    <message>
      <source>Class of RD</source>
      <translation>Classe da RD</translation>
    </message>
    <message>
      <source>Class of IDE3</source>
      <translation>Classe do IDE3</translation>
    </message>
    <message>
      <source>p (dependence)</source>
      <translation>p (dependência)</translation>
    </message>
    <message>
      <source>Intercept</source>
      <translation>Intercepto</translation>
    </message>
    <message>
      <source>Slope</source>
      <translation>Inclinação</translation>
    </message>
    <message>
      <source>Status</source>
      <translation>Situação</translation>
    </message>
    <message>
      <source>Warnings</source>
      <translation>Avisos</translation>
    </message>
    <message>
      <source>The total of {field} on {hectares} ha is {total}, with a {percent}% interval from {lower} to {upper}.</source>
      <translation>O total de {field} em {hectares} ha é de {total}, com intervalo de {percent}% de {lower} a {upper}.</translation>
    </message>
    <message>
      <source>It is above {threshold} on {hectares} ha ({lower} to {upper}).</source>
      <translation>O valor passa de {threshold} em {hectares} ha ({lower} a {upper}).</translation>
    </message>
    <message>
      <source>Its mean there is {mean}.</source>
      <translation>A média nessa área é de {mean}.</translation>
    </message>
    <message>
      <source>Margin (%)</source>
      <translation>Margem (%)</translation>
    </message>
    <message>
      <source>Totals of {field}, by block kriging.</source>
      <translation>Totais de {field}, por krigagem em blocos.</translation>
    </message>
    <message>
      <source>A total is the mean times the hectares.</source>
      <translation>Um total é a média vezes os hectares.</translation>
    </message>
    <message>
      <source>A total is the mean times the hectares times the thickness in metres.</source>
      <translation>Um total é a média vezes os hectares vezes a espessura em metros.</translation>
    </message>
    <message>
      <source>It is also multiplied by {factor}.</source>
      <translation>Ele também é multiplicado por {factor}.</translation>
    </message>
    <message>
      <source>The intervals count the correlation between polygons. The margin is half of the interval, as a share of the total.</source>
      <translation>Os intervalos levam em conta a correlação entre os polígonos. A margem é metade do intervalo, em proporção do total.</translation>
    </message>
    <message>
      <source>These are the last {count} rows of the summary.</source>
      <translation>Estas são as últimas {count} linhas do resumo.</translation>
    </message>
    <message>
      <source>The total through time, with its interval.</source>
      <translation>O total ao longo do tempo, com o seu intervalo.</translation>
    </message>
    <message>
      <source>Means</source>
      <translation>Médias</translation>
    </message>
    <message>
      <source>The kriged mean beside the plain mean of the samples</source>
      <translation>A média krigada ao lado da média simples das amostras</translation>
    </message>
    <message>
      <source>Kriged mean</source>
      <translation>Média krigada</translation>
    </message>
    <message>
      <source>Plain mean</source>
      <translation>Média simples</translation>
    </message>
    <message>
      <source>n counts the sampled places inside. Their plain mean has Student's interval, which holds only if they were chosen at random. Kriging also uses the samples nearby, and gives less weight to those in clusters.</source>
      <translation>n conta os locais amostrados dentro dos polígonos. A sua média simples tem o intervalo de Student, que só vale se eles foram escolhidos ao acaso. A krigagem usa também as amostras próximas, e dá menos peso às agrupadas.</translation>
    </message>
    <message>
      <source>In the plain mean, a result below a limit counts as half of it.</source>
      <translation>Na média simples, um resultado abaixo de um limite conta como metade dele.</translation>
    </message>
    <message>
      <source>Above {threshold}</source>
      <translation>Acima de {threshold}</translation>
    </message>
    <message>
      <source>Share (%)</source>
      <translation>Proporção (%)</translation>
    </message>
    <message>
      <source>The area is the sum of every place's probability of exceeding, and not the area where the map is above the threshold.</source>
      <translation>A área é a soma das probabilidades de exceder de todos os locais, e não a área onde o mapa passa do valor de corte.</translation>
    </message>
    <message>
      <source>Volume above (m³)</source>
      <translation>Volume acima (m³)</translation>
    </message>
    <message>
      <source>In a layer, it is the mean area over its depths.</source>
      <translation>Em uma camada, é a área média ao longo da sua profundidade.</translation>
    </message>
    <message>
      <source>Where {field} is above {threshold}.</source>
      <translation>Onde {field} passa de {threshold}.</translation>
    </message>
    <message>
      <source>That area through time, with its interval.</source>
      <translation>Essa área ao longo do tempo, com o seu intervalo.</translation>
    </message>
    <message>
      <source>Threshold of {field}</source>
      <translation>Valor de corte de {field}</translation>
    </message>
    <message>
      <source>Amount in that area</source>
      <translation>Quantidade nessa área</translation>
    </message>
    <message>
      <source>The area above each threshold, and the part of the total that lies in it.</source>
      <translation>A área acima de cada valor de corte, e a parte do total que está nela.</translation>
    </message>
    <message>
      <source>{lower} to {upper}</source>
      <translation>{lower} a {upper}</translation>
    </message>
    <message>
      <source>At a sample that is held back</source>
      <translation>Em uma amostra reservada para a validação</translation>
    </message>
    <message>
      <source>Of the {count} samples predicted, {percent}% lie inside their 95% interval.</source>
      <translation>Das {count} amostras preditas, {percent}% ficam dentro do seu intervalo de 95%.</translation>
    </message>
    <message>
      <source>How wrong is the map?</source>
      <translation>Qual é o erro do mapa?</translation>
    </message>
    <message>
      <source>An error is observed less predicted; its z-score divides it by the kriging standard deviation.</source>
      <translation>O erro é o observado menos o predito; o erro reduzido o divide pelo desvio padrão da krigagem.</translation>
    </message>
    <message>
      <source>Diagnostics</source>
      <translation>Diagnósticos</translation>
    </message>
    <message>
      <source>Points should lie along the diagonal, and z-scores should form an even band.</source>
      <translation>Os pontos devem seguir a diagonal, e os erros reduzidos devem formar uma faixa uniforme.</translation>
    </message>
    <message>
      <source>z-scores should follow the standard normal curve, and intervals should hold what they promise.</source>
      <translation>Os erros reduzidos devem seguir a curva normal padrão, e os intervalos devem conter o que prometem.</translation>
    </message>
    <message>
      <source>Errors in space, sized by z-score. Patches of one colour are structure that the model misses.</source>
      <translation>Os erros no espaço, com tamanho pelo erro reduzido. Manchas de uma cor são estrutura que o modelo não capta.</translation>
    </message>
    <message>
      <source>Against simpler methods</source>
      <translation>Krigagem versus métodos mais simples</translation>
    </message>
    <message>
      <source>Inverse distance squared</source>
      <translation>Inverso do quadrado da distância</translation>
    </message>
    <message>
      <source>Local mean</source>
      <translation>Média local</translation>
    </message>
    <message>
      <source>The lowest RMSE belongs to: {method}. Both baselines use the 16 nearest samples.</source>
      <translation>O menor RMSE é de: {method}. Os dois métodos simples usam as 16 amostras mais próximas.</translation>
    </message>
    <message>
      <source>The {count} samples of {field} run from {low} to {high}, with a mean of {mean}, and lie about {spacing} apart.</source>
      <translation>As {count} amostras de {field} vão de {low} a {high}, com média de {mean}, e distam cerca de {spacing} entre si.</translation>
    </message>
    <message>
      <source>Samples to check, as their values are far from their neighbours': {count}.</source>
      <translation>Amostras a conferir, por terem valores distantes dos vizinhos: {count}.</translation>
    </message>
    <message>
      <source>Distribution</source>
      <translation>Distribuição</translation>
    </message>
    <message>
      <source>Coefficient of variation (%)</source>
      <translation>Coeficiente de variação (%)</translation>
    </message>
    <message>
      <source>First quartile</source>
      <translation>Primeiro quartil</translation>
    </message>
    <message>
      <source>Third quartile</source>
      <translation>Terceiro quartil</translation>
    </message>
    <message>
      <source>Excess kurtosis</source>
      <translation>Excesso de curtose</translation>
    </message>
    <message>
      <source>Typical spacing</source>
      <translation>Espaçamento típico</translation>
    </message>
    <message>
      <source>Largest distance</source>
      <translation>Maior distância</translation>
    </message>
    <message>
      <source>The declustered mean weighs each sample by the ground that is nearest to it. Where it is far from the mean, the sampling favoured high or low places.</source>
      <translation>A média desagrupada pondera cada amostra pela área mais próxima dela. Se ficar longe da média, a amostragem favoreceu locais de valores altos ou baixos.</translation>
    </message>
    <message>
      <source>Histogram and box plot.</source>
      <translation>Histograma e boxplot.</translation>
    </message>
    <message>
      <source>Normal quantile plot. Normal values follow the line, which passes through the quartiles. Marks that bend upwards are skewed to the right.</source>
      <translation>Gráfico de quantis normais. Valores normais seguem a reta, que passa pelos quartis. Pontos que se curvam para cima indicam assimetria à direita.</translation>
    </message>
    <message>
      <source>Pattern in space</source>
      <translation>Padrão no espaço</translation>
    </message>
    <message>
      <source>The samples by quartile. Patches of one colour are a sign of spatial dependence.</source>
      <translation>As amostras por quartil. Manchas de uma cor são sinal de dependência espacial.</translation>
    </message>
    <message>
      <source>Values against the coordinates. A clear slope is a trend.</source>
      <translation>Valores versus coordenadas. Uma inclinação nítida indica tendência.</translation>
    </message>
    <message>
      <source>The variogram in all directions.</source>
      <translation>O semivariograma em todas as direções.</translation>
    </message>
    <message>
      <source>Normality of the differences, by lag</source>
      <translation>Normalidade das diferenças, por classe de distância</translation>
    </message>
    <message>
      <source>Pairs are not independent, so these p-values are only a guide. Where they are tiny, prefer a robust estimator.</source>
      <translation>Os pares não são independentes; por isso estes valores-p são só uma orientação. Onde forem ínfimos, prefira um estimador robusto.</translation>
    </message>
    <message>
      <source>The values are consistent with a normal distribution.</source>
      <translation>Os valores são compatíveis com uma distribuição normal.</translation>
    </message>
    <message>
      <source>The values are skewed to the right: a log or Box-Cox transform is likely to help.</source>
      <translation>Os valores são assimétricos à direita: a transformação logarítmica ou Box-Cox provavelmente ajuda.</translation>
    </message>
    <message>
      <source>The values depart from a normal distribution, which kriging does not need, but its intervals and probabilities assume.</source>
      <translation>Os valores se afastam da distribuição normal, de que a krigagem não precisa, mas que seus intervalos e probabilidades supõem.</translation>
    </message>
    <message>
      <source>Outliers</source>
      <translation>Valores discrepantes</translation>
    </message>
    <message>
      <source>Global outliers, beyond the box plot's whiskers: {overall}. Local outliers, far from the median of their 8 nearest neighbours: {local}. An outlier is a sample to check, not one to delete.</source>
      <translation>Discrepantes globais, além das hastes do boxplot: {overall}. Discrepantes locais, longe da mediana dos 8 vizinhos mais próximos: {local}. Um valor discrepante é uma amostra a conferir, não a apagar.</translation>
    </message>
    <message>
      <source>Each value against its neighbours.</source>
      <translation>Cada valor versus a mediana dos seus vizinhos.</translation>
    </message>
    <message>
      <source>The farthest from their neighbours; the output layer flags them all:</source>
      <translation>Os mais distantes dos vizinhos; a camada de saída indica todos:</translation>
    </message>
    <message>
      <source>Feature</source>
      <translation>Feição</translation>
    </message>
    <message>
      <source>Global outlier</source>
      <translation>Discrepante global</translation>
    </message>
    <message>
      <source>yes</source>
      <translation>sim</translation>
    </message>
    <message>
      <source>no</source>
      <translation>não</translation>
    </message>
    <message>
      <source>The semivariance is half the mean squared difference between samples a given distance apart. Its start is the nugget, its plateau the sill, and the distance at which it gets there the range.</source>
      <translation>A semivariância é metade da média dos quadrados das diferenças entre amostras separadas por uma dada distância. O valor junto à origem é o efeito pepita, o nível em que ela se estabiliza é o patamar, e a distância em que isso ocorre é o alcance.</translation>
    </message>
    <message>
      <source>Curves that rise at different rates are a sign of anisotropy.</source>
      <translation>Curvas que sobem em ritmos diferentes são sinal de anisotropia.</translation>
    </message>
    <message>
      <source>The variogram by azimuth.</source>
      <translation>O semivariograma por azimute.</translation>
    </message>
    <message>
      <source>The semivariance of {variable} goes from {first} at {near} to {last} at {far} ({series}).</source>
      <translation>A semivariância de {variable} vai de {first}, a {near}, até {last}, a {far} ({series}).</translation>
    </message>
    <message>
      <source>On average it is lowest for {lowest}, and highest for {highest}.</source>
      <translation>Em média, ela é menor no {lowest}, e maior no {highest}.</translation>
    </message>
    <message>
      <source>all directions</source>
      <translation>todas as direções</translation>
    </message>
    <message>
      <source>the azimuth of {value}°</source>
      <translation>azimute de {value}°</translation>
    </message>
    <message>
      <source>The pairs</source>
      <translation>Os pares</translation>
    </message>
    <message>
      <source>The cloud: one point for each pair. High points at short distances point to local outliers.</source>
      <translation>A nuvem: um ponto para cada par. Pontos altos em distâncias curtas indicam discrepantes locais.</translation>
    </message>
    <message>
      <source>The robust cloud: square roots of the differences, which a few outliers cannot flatten.</source>
      <translation>A nuvem robusta: raízes quadradas das diferenças, pouco afetadas por valores discrepantes.</translation>
    </message>
    <message>
      <source>Box plots of the pairs, by lag.</source>
      <translation>Boxplots dos pares, por classe de distância.</translation>
    </message>
    <message>
      <source>Covariogram and correlogram: {series}.</source>
      <translation>Covariograma e correlograma: {series}.</translation>
    </message>
    <message>
      <source>few pairs</source>
      <translation>poucos pares</translation>
    </message>
    <message>
      <source>Mean distance</source>
      <translation>Distância média</translation>
    </message>
    <message>
      <source>It has too few lags to tell its shape.</source>
      <translation>Há poucas classes de distância para julgar a sua forma.</translation>
    </message>
    <message>
      <source>It is still rising at the largest lag, which suggests a trend.</source>
      <translation>Ela ainda sobe na distância máxima, o que sugere uma tendência.</translation>
    </message>
    <message>
      <source>It is nearly flat from the first lag: any dependence is weak, or finer than the lags.</source>
      <translation>Ela é quase constante desde a primeira classe: a dependência, se houver, é fraca ou ocorre em distâncias menores.</translation>
    </message>
    <message>
      <source>It rises and then levels off: near samples are more alike than far ones.</source>
      <translation>Ela sobe e depois se estabiliza: amostras próximas são mais parecidas que as distantes.</translation>
    </message>
    <message>
      <source>Each cell holds the semivariance of the pairs separated by that vector. Round contours mean isotropy. A low valley through the centre is the direction of greatest continuity: its azimuth, clockwise from north, is the model's major axis.</source>
      <translation>Cada célula contém a semivariância dos pares separados por aquele vetor. Contornos redondos indicam isotropia. Um vale baixo passando pelo centro é a direção de maior continuidade: seu azimute, em sentido horário a partir do norte, é o eixo maior do modelo.</translation>
    </message>
    <message>
      <source>The variogram map. Blank cells have no pairs.</source>
      <translation>O mapa variográfico. Células em branco não têm pares.</translation>
    </message>
    <message>
      <source>Cells are {size} wide, and the typical one holds {pairs} pairs. With under 30, use fewer lags.</source>
      <translation>As células têm largura {size}, e a típica contém {pairs} pares. Com menos de 30, use menos classes.</translation>
    </message>
    <message>
      <source>The map shows the semivariance of {variable} between samples up to {distance} apart.</source>
      <translation>O mapa mostra a semivariância de {variable} entre amostras separadas por até {distance}.</translation>
    </message>
    <message>
      <source>The near pairs lie in too few directions to compare them.</source>
      <translation>Os pares próximos estão em poucas direções para compará-las.</translation>
    </message>
    <message>
      <source>Within {distance}, samples are most alike along the azimuth of {azimuth}°, where the semivariance is about {percent}% of that across it.</source>
      <translation>Até {distance}, as amostras são mais parecidas no azimute de {azimuth}°, onde a semivariância é cerca de {percent}% da que há na direção transversal.</translation>
    </message>
    <message>
      <source>That is no test: '{name}' weighs whether the anisotropy is real.</source>
      <translation>Isso não é um teste: '{name}' avalia se a anisotropia é real.</translation>
    </message>
    <message>
      <source>Fit a model</source>
      <translation>Ajuste de modelo</translation>
    </message>
    <message>
      <source>The variogram surface in perspective. Its highest 2% are cut flat.</source>
      <translation>A superfície do semivariograma em perspectiva. Os 2% mais altos foram cortados.</translation>
    </message>
    <message>
      <source>Vertical section</source>
      <translation>Seção vertical</translation>
    </message>
    <message>
      <source>Each section shows the profiles that are the nearest to some point of its line.</source>
      <translation>Cada seção mostra os perfis que são os mais próximos de algum ponto da sua linha.</translation>
    </message>
    <message>
      <source>The prediction from {start} to {end}, and its standard error. The profiles are on the same scale, and lie up to {distance} from the line.</source>
      <translation>A predição de {start} a {end}, e o seu erro padrão. Os perfis estão na mesma escala, e ficam a até {distance} da linha.</translation>
    </message>
    <message>
      <source>The line bends at the dashes.</source>
      <translation>A linha muda de direção nos tracejados.</translation>
    </message>
    <message>
      <source>The ground is interpolated from each profile's highest sample.</source>
      <translation>A superfície do terreno é interpolada a partir da amostra mais alta de cada perfil.</translation>
    </message>
    <message>
      <source>Compare models</source>
      <translation>Comparação de modelos</translation>
    </message>
    <message>
      <source>Report of the comparison</source>
      <translation>Relatório da comparação</translation>
    </message>
    <message>
      <source>Fits each family by each method, adds any saved models, and ranks them all by AIC and validation. The winner is written out as a model file. The automatic model, which Krige uses by default, is listed beside them.</source>
      <translation>Ajusta cada família por cada método, acrescenta os modelos salvos e ordena todos pelo AIC e pela validação. O vencedor é gravado como arquivo de modelo. O modelo automático, que a Krigagem usa por padrão, é listado ao lado deles.</translation>
    </message>
    <message>
      <source>Models within 2 of the lowest AIC tie; among them the simplest wins, and then the lowest RMSE. Validation is leave-one-out, unless test samples are given.</source>
      <translation>Modelos cujo AIC difere do menor em até 2 unidades empatam; entre eles, vence o mais simples e, depois, o de menor RMSE. Usa-se a validação cruzada (leave-one-out), a menos que haja amostras de teste.</translation>
    </message>
    <message>
      <source>It also answers 'why kriging?': inverse distance, a thin-plate spline and the trend alone are ranked beside the models, on the same samples.</source>
      <translation>Também responde a 'por que krigagem?': o inverso da distância, o spline de placa fina e a tendência sozinha entram no ranking ao lado dos modelos, nas mesmas amostras.</translation>
    </message>
    <message>
      <source>Families</source>
      <translation>Famílias</translation>
    </message>
    <message>
      <source>Ranking of the interpolators</source>
      <translation>Ranking dos interpoladores</translation>
    </message>
    <message>
      <source>Kriging: {model}</source>
      <translation>Krigagem: {model}</translation>
    </message>
    <message>
      <source>Automatic (up to 200 samples)</source>
      <translation>Automático (até 200 amostras)</translation>
    </message>
    <message>
      <source>Always</source>
      <translation>Sempre</translation>
    </message>
    <message>
      <source>Never</source>
      <translation>Nunca</translation>
    </message>
    <message>
      <source>Report of the fit</source>
      <translation>Relatório do ajuste</translation>
    </message>
    <message>
      <source>Fits a variogram model and saves it for kriging. No starting values are needed. Left automatic, it chooses one model: the one that Krige would map with. The Bayesian method keeps an average of the models that fit the samples.</source>
      <translation>Ajusta um modelo de semivariograma e o salva para a krigagem. Não são necessários valores iniciais. No automático, escolhe um só modelo: aquele com que a Krigagem faria o mapa. O método bayesiano mantém uma média dos modelos que se ajustam às amostras.</translation>
    </message>
    <message>
      <source>Any parameter that is given is held fixed; give them all to fit by eye. The partial sill and range hold the first structure, and kappa, azimuth and ratio hold every one. The estimator and lags matter to least squares, and a little to the automatic model. The nugget and the sills are on the scale of the transform.</source>
      <translation>Todo parâmetro informado é mantido fixo; informe todos para ajustar a sentimento. A contribuição e o alcance fixam a primeira estrutura; kappa, azimute e razão fixam todas. O estimador e as classes de distância importam para os mínimos quadrados, e um pouco para o modelo automático. O efeito pepita e os patamares estão na escala da transformação.</translation>
    </message>
    <message>
      <source>Number of structures</source>
      <translation>Número de estruturas</translation>
    </message>
    <message>
      <source>p, or the percentage of the sill at the range</source>
      <translation>p, ou a porcentagem do patamar no alcance</translation>
    </message>
    <message>
      <source>1 - exp(-p) of the partial sill is reached at the range: 3 is about 95%. A number of 50 or more is that percentage itself.</source>
      <translation>No alcance atinge-se 1 - exp(-p) da contribuição: 3 é cerca de 95%. Um número a partir de 50 é a própria porcentagem.</translation>
    </message>
    <message>
      <source>{name}, held fixed</source>
      <translation>{name} (valor fixo)</translation>
    </message>
    <message>
      <source>Profile likelihoods in the report (ML and REML)</source>
      <translation>Perfis de verossimilhança no relatório (ML e REML)</translation>
    </message>
    <message>
      <source>Coefficients of the mean</source>
      <translation>Coeficientes da média ou da tendência</translation>
    </message>
    <message>
      <source>Nugget, on the scale of the transform</source>
      <translation>Efeito pepita, na escala da transformação</translation>
    </message>
    <message>
      <source>Partial sill, on the scale of the transform</source>
      <translation>Contribuição, na escala da transformação</translation>
    </message>
    <message>
      <source>Mean, or the trend's constant, on the scale of the transform</source>
      <translation>Média, ou constante da tendência, na escala da transformação</translation>
    </message>
    <message>
      <source>Profile likelihoods are slow for this many samples. To get them, set them to Always.</source>
      <translation>Os perfis de verossimilhança são lentos para tantas amostras. Para obtê-los, escolha Sempre.</translation>
    </message>
    <message>
      <source>Report of the variogram</source>
      <translation>Relatório do semivariograma</translation>
    </message>
    <message>
      <source>Estimates the variogram, in all directions or by azimuth, with any of eight estimators. With a trend or covariates it is the variogram of the residuals.</source>
      <translation>Estima o semivariograma, em todas as direções ou por azimute, com qualquer um de oito estimadores. Com tendência ou covariáveis, é o semivariograma dos resíduos.</translation>
    </message>
    <message>
      <source>The table has a row for each lag: azimuth, lag (the mean distance), upper (its far edge, where New-1 and New-2 belong), pairs, gamma, few_pairs (under 30) and scale. The cloud has a row for each pair, in all directions, with gamma and root (of the absolute difference). The report adds box plots, kernel smoothing, the covariogram and the correlogram.</source>
      <translation>A tabela tem uma linha por classe de distância: azimuth, lag (a distância média), upper (o limite superior, onde ficam New-1 e New-2), pairs, gamma, few_pairs (menos de 30) e scale. A nuvem tem uma linha por par, em todas as direções, com gamma e root (raiz da diferença absoluta). O relatório acrescenta boxplots, suavização por kernel, o covariograma e o correlograma.</translation>
    </message>
    <message>
      <source>Azimuths</source>
      <translation>Azimutes</translation>
    </message>
    <message>
      <source>Degrees clockwise from north, such as 0,45,90,135. Empty: all directions together.</source>
      <translation>Graus em sentido horário a partir do norte, como 0; 45; 90; 135. Em branco: todas as direções juntas.</translation>
    </message>
    <message>
      <source>Angular tolerance</source>
      <translation>Tolerância angular</translation>
    </message>
    <message>
      <source>Bandwidth</source>
      <translation>Largura de banda</translation>
    </message>
    <message>
      <source>The farthest that a pair may lie from the direction's axis. Empty: no limit.</source>
      <translation>O máximo que um par pode se afastar do eixo da direção. Em branco: sem limite.</translation>
    </message>
    <message>
      <source>Cloud</source>
      <translation>Nuvem</translation>
    </message>
    <message>
      <source>No direction has any pairs. Widen the tolerance, the bandwidth or the largest lag.</source>
      <translation>Nenhuma direção tem pares. Aumente a tolerância, a largura de banda ou a distância máxima.</translation>
    </message>
    <message>
      <source>Report of the variogram map</source>
      <translation>Relatório do mapa variográfico</translation>
    </message>
    <message>
      <source>Shows the semivariance in every direction at once, to reveal anisotropy and its azimuth.</source>
      <translation>Mostra a semivariância em todas as direções de uma vez, para revelar a anisotropia e seu azimute.</translation>
    </message>
    <message>
      <source>The raster's coordinates are lag vectors, with zero at its centre, so it has no CRS. The first band is the semivariance and the second the number of pairs.</source>
      <translation>As coordenadas do raster são vetores de separação, com o zero no centro; por isso ele não tem SRC. A primeira banda é a semivariância e a segunda, o número de pares.</translation>
    </message>
    <message>
      <source>{field}: variogram map</source>
      <translation>{field}: mapa variográfico</translation>
    </message>
    <message>
      <source>Pepita: variogram and kriging</source>
      <translation>Pepita: semivariograma e krigagem</translation>
    </message>
    <message>
      <source>Dependence</source>
      <translation>Dependência</translation>
    </message>
    <message>
      <source>Preview</source>
      <translation>Prévia</translation>
    </message>
    <message>
      <source>Lags</source>
      <translation>Classes</translation>
    </message>
    <message>
      <source>Options</source>
      <translation>Opções</translation>
    </message>
    <message>
      <source>Open '{path}' in the model builder yourself.</source>
      <translation>Abra '{path}' manualmente no modelador.</translation>
    </message>
    <message>
      <source>A folder for the practice files</source>
      <translation>Pasta para os arquivos de treino</translation>
    </message>
    <message>
      <source>Saved: {name}</source>
      <translation>Salvo: {name}</translation>
    </message>
    <message>
      <source>Variogram and kriging…</source>
      <translation>Semivariograma e krigagem…</translation>
    </message>
    <message>
      <source>Open a spreadsheet…</source>
      <translation>Abrir uma planilha…</translation>
    </message>
    <message>
      <source>Load the sample data</source>
      <translation>Carregar os dados de exemplo</translation>
    </message>
    <message>
      <source>Print layout of the selected maps</source>
      <translation>Layout de impressão dos mapas selecionados</translation>
    </message>
    <message>
      <source>Print a farm…</source>
      <translation>Imprimir uma fazenda…</translation>
    </message>
    <message>
      <source>Load the sample's covariates</source>
      <translation>Carregar as covariáveis de exemplo</translation>
    </message>
    <message>
      <source>Save the practice files…</source>
      <translation>Salvar os arquivos de treino…</translation>
    </message>
    <message>
      <source>Manual</source>
      <translation>Manual</translation>
    </message>
    <message>
      <source>Examples for the model builder</source>
      <translation>Exemplos para o modelador</translation>
    </message>
    <message>
      <source>The manual is missing. Install Pepita again from its ZIP.</source>
      <translation>O manual não foi encontrado. Reinstale o Pepita a partir do ZIP.</translation>
    </message>
    <message>
      <source>Open '{path}' in a browser yourself.</source>
      <translation>Abra '{path}' manualmente em um navegador.</translation>
    </message>
    <message>
      <source>Undo</source>
      <translation>Desfazer</translation>
    </message>
    <message>
      <source>Redo</source>
      <translation>Refazer</translation>
    </message>
    <message>
      <source>Load model…</source>
      <translation>Abrir modelo…</translation>
    </message>
    <message>
      <source>Save model…</source>
      <translation>Salvar modelo…</translation>
    </message>
    <message>
      <source>Export</source>
      <translation>Exportar</translation>
    </message>
    <message>
      <source>This figure (PNG, SVG)…</source>
      <translation>Esta figura (PNG, SVG)…</translation>
    </message>
    <message>
      <source>The variogram's table (CSV)…</source>
      <translation>A tabela do semivariograma (CSV)…</translation>
    </message>
    <message>
      <source>The candidates (CSV)…</source>
      <translation>Os candidatos (CSV)…</translation>
    </message>
    <message>
      <source>Copy as Python</source>
      <translation>Copiar como Python</translation>
    </message>
    <message>
      <source>Help</source>
      <translation>Ajuda</translation>
    </message>
    <message>
      <source>Print layout</source>
      <translation>Layout de impressão</translation>
    </message>
    <message>
      <source>Opens the last map on a page, with its legend and scale bar, to edit and print.</source>
      <translation>Abre o último mapa em uma página, com legenda e escala, para editar e imprimir.</translation>
    </message>
    <message>
      <source>Map all variables…</source>
      <translation>Mapear todas as variáveis…</translation>
    </message>
    <message>
      <source>The script is on the clipboard.</source>
      <translation>O script está na área de transferência.</translation>
    </message>
    <message>
      <source>Map all variables</source>
      <translation>Mapear todas as variáveis</translation>
    </message>
    <message>
      <source>Map them</source>
      <translation>Mapear</translation>
    </message>
    <message>
      <source>Cancel</source>
      <translation>Cancelar</translation>
    </message>
    <message>
      <source>Yours: {model}</source>
      <translation>Seu: {model}</translation>
    </message>
    <message>
      <source>Makes a map of each variable, the table for a paper and a report. A variable that you fitted keeps your model, in every group.</source>
      <translation>Gera um mapa de cada variável, a tabela para o artigo e um relatório. Uma variável que você ajustou mantém o seu modelo, em todos os grupos.</translation>
    </message>
    <message>
      <source>Tick all</source>
      <translation>Marcar todos</translation>
    </message>
    <message>
      <source>Clear</source>
      <translation>Limpar</translation>
    </message>
    <message>
      <source>Group by</source>
      <translation>Agrupar por</translation>
    </message>
    <message>
      <source>Save in</source>
      <translation>Salvar em</translation>
    </message>
    <message>
      <source>OLS</source>
      <translation>MQO</translation>
    </message>
    <message>
      <source>Keep the current model</source>
      <translation>Guardar o modelo atual</translation>
    </message>
    <message>
      <source>Discard this candidate</source>
      <translation>Descartar este candidato</translation>
    </message>
    <message>
      <source>Candidates</source>
      <translation>Candidatos</translation>
    </message>
    <message>
      <source>Chosen: {model}</source>
      <translation>Escolhido: {model}</translation>
    </message>
    <message>
      <source>Click a point or drag a box to select its features on the map. Shift adds.</source>
      <translation>Clique em um ponto ou arraste um retângulo para selecionar as feições no mapa. Shift acrescenta.</translation>
    </message>
    <message>
      <source>Robust</source>
      <translation>Robusta</translation>
    </message>
    <message>
      <source>Pairs: {pairs}. Features selected: {count}.</source>
      <translation>Pares: {pairs}. Feições selecionadas: {count}.</translation>
    </message>
    <message>
      <source>Selected only</source>
      <translation>Só selecionadas</translation>
    </message>
    <message>
      <source>Is there spatial dependence at all? The test compares the data with replicates that have none.</source>
      <translation>Existe dependência espacial? O teste compara os dados com repetições que não têm nenhuma.</translation>
    </message>
    <message>
      <source>Run the test</source>
      <translation>Fazer o teste</translation>
    </message>
    <message>
      <source>Weighing the covariates…</source>
      <translation>Avaliando as covariáveis…</translation>
    </message>
    <message>
      <source>It is not clear that the covariates help: {percent}% ± {error}.</source>
      <translation>Não está claro que as covariáveis ajudem: {percent}% ± {error}.</translation>
    </message>
    <message>
      <source>The covariates lower the RMSE by {percent}% ± {error}.</source>
      <translation>As covariáveis reduzem o RMSE em {percent}% ± {error}.</translation>
    </message>
    <message>
      <source>The covariates bring no gain.</source>
      <translation>As covariáveis não trazem ganho.</translation>
    </message>
    <message>
      <source>{name}: {percent}%</source>
      <translation>{name}: {percent}%</translation>
    </message>
    <message>
      <source>No dependence</source>
      <translation>Sem dependência</translation>
    </message>
    <message>
      <source>Degrees clockwise from north.</source>
      <translation>Graus em sentido horário a partir do norte.</translation>
    </message>
    <message>
      <source>No limit</source>
      <translation>Sem limite</translation>
    </message>
    <message>
      <source>Show pair counts</source>
      <translation>Mostrar o número de pares</translation>
    </message>
    <message>
      <source>Overlay</source>
      <translation>Sobrepor</translation>
    </message>
    <message>
      <source>Directions</source>
      <translation>Direções</translation>
    </message>
    <message>
      <source>Tolerance</source>
      <translation>Tolerância</translation>
    </message>
    <message>
      <source>Envelope</source>
      <translation>Envelope</translation>
    </message>
    <message>
      <source>Empty: a round size that gives at least 300 cells on the longer side.</source>
      <translation>Em branco: um tamanho redondo que dê ao menos 300 células no lado maior.</translation>
    </message>
    <message>
      <source>Cell size</source>
      <translation>Tamanho da célula</translation>
    </message>
    <message>
      <source>The samples are in degrees. Ticked, the map is in metres, with square cells.</source>
      <translation>As amostras estão em graus. Se marcado, o mapa fica em metros, com células quadradas.</translation>
    </message>
    <message>
      <source>Clip to the convex hull</source>
      <translation>Limitar à envoltória convexa</translation>
    </message>
    <message>
      <source>Project the map ({name})</source>
      <translation>Projetar o mapa ({name})</translation>
    </message>
    <message>
      <source>Cell ({unit})</source>
      <translation>Célula ({unit})</translation>
    </message>
    <message>
      <source>Least squares (OLS)</source>
      <translation>Mín. quadrados (MQO)</translation>
    </message>
    <message>
      <source>Least squares (N)</source>
      <translation>Mín. quadrados (N)</translation>
    </message>
    <message>
      <source>Least squares (Cressie)</source>
      <translation>Mín. quadrados (Cressie)</translation>
    </message>
    <message>
      <source>Least squares (N/h²)</source>
      <translation>Mín. quadrados (N/h²)</translation>
    </message>
    <message>
      <source>Likelihood (ML)</source>
      <translation>Verossimilhança (ML)</translation>
    </message>
    <message>
      <source>Likelihood (REML)</source>
      <translation>Verossimilhança (REML)</translation>
    </message>
    <message>
      <source>Bayesian average</source>
      <translation>Média bayesiana</translation>
    </message>
    <message>
      <source>Least squares (cloud)</source>
      <translation>Mín. quadrados (nuvem)</translation>
    </message>
    <message>
      <source>Add a structure</source>
      <translation>Adicionar uma estrutura</translation>
    </message>
    <message>
      <source>Remove this structure</source>
      <translation>Remover esta estrutura</translation>
    </message>
    <message>
      <source>Anisotropic</source>
      <translation>Anisotrópico</translation>
    </message>
    <message>
      <source>Refit</source>
      <translation>Reajustar</translation>
    </message>
    <message>
      <source>Estimates every parameter that is not locked.</source>
      <translation>Estima todos os parâmetros que não estão travados.</translation>
    </message>
    <message>
      <source>Choose for me</source>
      <translation>Escolher por mim</translation>
    </message>
    <message>
      <source>Weighs several families, with and without anisotropy, and chooses one model.</source>
      <translation>Pondera várias famílias, com e sem anisotropia, e escolhe um modelo.</translation>
    </message>
    <message>
      <source>At the range, 1 − exp(−p) of the partial sill is reached.</source>
      <translation>No alcance atinge-se 1 − exp(−p) da contribuição.</translation>
    </message>
    <message>
      <source>The minor range over the major one. 0 is zonal.</source>
      <translation>O alcance menor sobre o maior. 0 é zonal.</translation>
    </message>
    <message>
      <source>Notes</source>
      <translation>Notas</translation>
    </message>
    <message>
      <source>Show in a window</source>
      <translation>Mostrar em uma janela</translation>
    </message>
    <message>
      <source>Notes (warnings: {count})</source>
      <translation>Notas (avisos: {count})</translation>
    </message>
    <message>
      <source>Write a report with each map</source>
      <translation>Gerar um relatório com cada mapa</translation>
    </message>
    <message>
      <source>Open in the toolbox…</source>
      <translation>Abrir na caixa de ferramentas…</translation>
    </message>
    <message>
      <source>Opens Krige with this model, for a search radius, limits and probabilities.</source>
      <translation>Abre a krigagem com este modelo, para raio de busca, limites e probabilidades.</translation>
    </message>
    <message>
      <source>Drift</source>
      <translation>Deriva</translation>
    </message>
    <message>
      <source>Class rasters</source>
      <translation>Rasters de classes</translation>
    </message>
    <message>
      <source>Paths within</source>
      <translation>Caminhos dentro de</translation>
    </message>
    <message>
      <source>Error variances</source>
      <translation>Variância do erro</translation>
    </message>
    <message>
      <source>Duplicates</source>
      <translation>Duplicatas</translation>
    </message>
    <message>
      <source>Below a limit</source>
      <translation>Abaixo do limite</translation>
    </message>
    <message>
      <source>Neighbours</source>
      <translation>Vizinhos</translation>
    </message>
    <message>
      <source>Unequal or centred lags</source>
      <translation>Classes desiguais ou centradas</translation>
    </message>
    <message>
      <source>Half the step</source>
      <translation>Meio passo</translation>
    </message>
    <message>
      <source>Equal lags</source>
      <translation>Classes iguais</translation>
    </message>
    <message>
      <source>Close</source>
      <translation>Fechar</translation>
    </message>
    <message>
      <source>Working…</source>
      <translation>Calculando…</translation>
    </message>
    <message>
      <source>Lower is better. A model within 2 of the lowest is as good.</source>
      <translation>Quanto menor, melhor. Diferenças de até 2 unidades são empate.</translation>
    </message>
    <message>
      <source>An average of models has no AIC: compare it by its RMSE.</source>
      <translation>Uma média de modelos não tem AIC: compare-a pelo RMSE.</translation>
    </message>
    <message>
      <source>Its classes exist only for one spherical, exponential or Gaussian structure, with p = 3 and q = 0.5.</source>
      <translation>Suas classes só existem para uma única estrutura esférica, exponencial ou gaussiana, com p = 3 e q = 0,5.</translation>
    </message>
    <message>
      <source>Kriging…</source>
      <translation>Calculando a krigagem…</translation>
    </message>
    <message>
      <source>Reading…</source>
      <translation>Lendo…</translation>
    </message>
    <message>
      <source>Fitting…</source>
      <translation>Ajustando…</translation>
    </message>
    <message>
      <source>Testing…</source>
      <translation>Testando…</translation>
    </message>
    <message>
      <source>Resume</source>
      <translation>Retomar</translation>
    </message>
    <message>
      <source>Click along the dark valley to set the azimuth.</source>
      <translation>Clique ao longo do vale escuro para definir o azimute.</translation>
    </message>
    <message>
      <source>Less</source>
      <translation>Menos</translation>
    </message>
    <message>
      <source>More options</source>
      <translation>Mais opções</translation>
    </message>
    <message>
      <source>Censored results, known only by a limit: {count} of {total}.</source>
      <translation>Valores censurados, conhecidos só por um limite: {count} de {total}.</translation>
    </message>
    <message>
      <source>Further warnings, under More options: {count}.</source>
      <translation>Outros avisos, em Mais opções: {count}.</translation>
    </message>
    <message>
      <source>Features selected: {count}.</source>
      <translation>Feições selecionadas: {count}.</translation>
    </message>
    <message>
      <source>The map averages the models in the band. Drag a ring to use your own curve.</source>
      <translation>O mapa é a média dos modelos da faixa. Arraste um anel para usar a sua curva.</translation>
    </message>
    <message>
      <source>The map uses this curve alone. Drag the rings or the dashed lines to change it.</source>
      <translation>O mapa usa apenas esta curva. Arraste os anéis ou as linhas tracejadas para alterá-la.</translation>
    </message>
    <message>
      <source>95% under the model</source>
      <translation>95% sob o modelo</translation>
    </message>
    <message>
      <source>95% without dependence</source>
      <translation>95% sem dependência</translation>
    </message>
    <message>
      <source>sill {value}</source>
      <translation>patamar {value}</translation>
    </message>
    <message>
      <source>This project has no point layer.</source>
      <translation>Este projeto não tem camada de pontos.</translation>
    </message>
    <message>
      <source>Add your own samples, or try Pepita on zinc in a Dutch flood plain.</source>
      <translation>Adicione suas amostras, ou experimente o Pepita com o zinco de uma várzea holandesa.</translation>
    </message>
    <message>
      <source>'{path}' is there already. Choose an empty folder.</source>
      <translation>'{path}' já existe. Escolha uma pasta vazia.</translation>
    </message>
    <message>
      <source>soil</source>
      <translation>solo</translation>
    </message>
    <message>
      <source>harvest</source>
      <translation>colheita</translation>
    </message>
    <message>
      <source>profiles</source>
      <translation>perfis</translation>
    </message>
    <message>
      <source>sensors</source>
      <translation>sensores</translation>
    </message>
    <message>
      <source>lake</source>
      <translation>lago</translation>
    </message>
    <message>
      <source>turbidity</source>
      <translation>turbidez</translation>
    </message>
    <message>
      <source>boundary</source>
      <translation>contorno</translation>
    </message>
    <message>
      <source>clay</source>
      <translation>argila</translation>
    </message>
    <message>
      <source>yield</source>
      <translation>produtividade</translation>
    </message>
    <message>
      <source>date</source>
      <translation>data</translation>
    </message>
    <message>
      <source>water</source>
      <translation>umidade</translation>
    </message>
    <message>
      <source>plots</source>
      <translation>parcelas</translation>
    </message>
    <message>
      <source>stands</source>
      <translation>talhoes_floresta</translation>
    </message>
    <message>
      <source>pine</source>
      <translation>pinus</translation>
    </message>
    <message>
      <source>eucalyptus</source>
      <translation>eucalipto</translation>
    </message>
    <message>
      <source>stand</source>
      <translation>talhao</translation>
    </message>
    <message>
      <source>species</source>
      <translation>especie</translation>
    </message>
    <message>
      <source>name</source>
      <translation>nome</translation>
    </message>
    <message>
      <source>fields</source>
      <translation>talhoes</translation>
    </message>
    <message>
      <source>lab</source>
      <translation>laudo</translation>
    </message>
    <message>
      <source>wells</source>
      <translation>pocos</translation>
    </message>
    <message>
      <source>boreholes</source>
      <translation>sondagens</translation>
    </message>
    <message>
      <source>section</source>
      <translation>secao</translation>
    </message>
    <message>
      <source>site</source>
      <translation>terreno</translation>
    </message>
    <message>
      <source>well</source>
      <translation>poco</translation>
    </message>
    <message>
      <source>water_table</source>
      <translation>lencol</translation>
    </message>
    <message>
      <source>borehole</source>
      <translation>sondagem</translation>
    </message>
    <message>
      <source>top</source>
      <translation>topo</translation>
    </message>
    <message>
      <source>bottom</source>
      <translation>base</translation>
    </message>
    <message>
      <source>Select a map in the Layers panel first, or a group of maps.</source>
      <translation>Selecione antes um mapa, ou um grupo de mapas, no painel Camadas.</translation>
    </message>
    <message>
      <source>Field: {name}</source>
      <translation>Talhão: {name}</translation>
    </message>
    <message>
      <source>Point</source>
      <translation>Ponto</translation>
    </message>
    <message>
      <source>Latitude</source>
      <translation>Latitude</translation>
    </message>
    <message>
      <source>Longitude</source>
      <translation>Longitude</translation>
    </message>
    <message>
      <source>Choose the layer with the fields' polygons.</source>
      <translation>Escolha a camada com os polígonos dos talhões.</translation>
    </message>
    <message>
      <source>Choose at least one map.</source>
      <translation>Escolha pelo menos um mapa.</translation>
    </message>
    <message>
      <source>'{name}' is no map to print. Give rasters, polygons or sampling plans.</source>
      <translation>'{name}' não é um mapa para imprimir. Informe rasters, polígonos ou planos de amostragem.</translation>
    </message>
    <message>
      <source>The logo '{path}' cannot be read. Use PNG, JPEG or SVG.</source>
      <translation>Não foi possível ler o logotipo '{path}'. Use PNG, JPEG ou SVG.</translation>
    </message>
    <message>
      <source>No map has values in any of the fields. Check the layers and their CRS.</source>
      <translation>Nenhum mapa tem valores nos talhões. Confira as camadas e os seus SRCs.</translation>
    </message>
    <message>
      <source>Fields that no map covers, which have no page: {names}.</source>
      <translation>Talhões que nenhum mapa cobre, e que ficaram sem página: {names}.</translation>
    </message>
    <message>
      <source>Maps that cover no field, which have no page: {names}.</source>
      <translation>Mapas que não cobrem nenhum talhão, e que ficaram sem página: {names}.</translation>
    </message>
    <message>
      <source>Print a farm</source>
      <translation>Imprimir uma fazenda</translation>
    </message>
    <message>
      <source>Polygons with one name are one field.</source>
      <translation>Polígonos com o mesmo nome são um só talhão.</translation>
    </message>
    <message>
      <source>Each ticked map gets a page in each field. Drag to reorder them.</source>
      <translation>Cada mapa marcado ganha uma página em cada talhão. Arraste para mudar a ordem.</translation>
    </message>
    <message>
      <source>Pictures</source>
      <translation>Imagens</translation>
    </message>
    <message>
      <source>Save the PDF…</source>
      <translation>Salvar o PDF…</translation>
    </message>
    <message>
      <source>Fields' boundaries</source>
      <translation>Contornos dos talhões</translation>
    </message>
    <message>
      <source>Fields' names</source>
      <translation>Nomes dos talhões</translation>
    </message>
    <message>
      <source>Farm</source>
      <translation>Fazenda</translation>
    </message>
    <message>
      <source>Date or season</source>
      <translation>Data ou safra</translation>
    </message>
    <message>
      <source>Logo</source>
      <translation>Logotipo</translation>
    </message>
    <message>
      <source>Printing the pages…</source>
      <translation>Imprimindo as páginas…</translation>
    </message>
    <message>
      <source>Mapped: {area} ha</source>
      <translation>Área mapeada: {area} ha</translation>
    </message>
    <message>
      <source>The rates of '{name}' are printed with no unit. To have one, make the prescription again, and give its unit.</source>
      <translation>As doses de '{name}' foram impressas sem unidade. Para tê-la, refaça a prescrição e informe a unidade.</translation>
    </message>
    <message>
      <source>Mean: {mean}</source>
      <translation>Média: {mean}</translation>
    </message>
    <message>
      <source>The rates of '{name}' are in several units, so they have no total.</source>
      <translation>As doses de '{name}' estão em várias unidades, por isso não têm total.</translation>
    </message>
    <message>
      <source>No field is selected in '{name}'.</source>
      <translation>Nenhum talhão está selecionado em '{name}'.</translation>
    </message>
    <message>
      <source>no. {number}</source>
      <translation>nº {number}</translation>
    </message>
    <message>
      <source>Coordinates</source>
      <translation>Coordenadas</translation>
    </message>
    <message>
      <source>Local coordinates, no CRS</source>
      <translation>Coordenadas locais, sem SRC</translation>
    </message>
    <message>
      <source>CRS: {name}</source>
      <translation>SRC: {name}</translation>
    </message>
    <message>
      <source>Meuse study area</source>
      <translation>Área de estudo (Meuse)</translation>
    </message>
    <message>
      <source>Meuse samples</source>
      <translation>Amostras (Meuse)</translation>
    </message>
    <message>
      <source>Distance to the river</source>
      <translation>Distância ao rio</translation>
    </message>
    <message>
      <source>Flooding class</source>
      <translation>Classe de inundação</translation>
    </message>
    <message>
      <source>Soil type</source>
      <translation>Tipo de solo</translation>
    </message>
    <message>
      <source>Open a spreadsheet</source>
      <translation>Abrir uma planilha</translation>
    </message>
    <message>
      <source>Import</source>
      <translation>Importar</translation>
    </message>
    <message>
      <source>Choose a CSV, xlsx or text file, with a row for each sample.</source>
      <translation>Escolha um arquivo CSV, xlsx ou de texto, com uma linha por amostra.</translation>
    </message>
    <message>
      <source>Temporary files</source>
      <translation>Arquivos temporários</translation>
    </message>
    <message>
      <source>Save the points in</source>
      <translation>Salvar os pontos em</translation>
    </message>
    <message>
      <source>Points: {count}.</source>
      <translation>Pontos: {count}.</translation>
    </message>
    <message>
      <source>You changed the curve, so the map now uses it alone, with the classical variance. Undo, or 'Choose for me', brings back what was fitted.</source>
      <translation>Você alterou a curva, por isso o mapa agora usa só ela, com a variância clássica. Desfazer, ou 'Escolher por mim', traz de volta o que foi ajustado.</translation>
    </message>
    <message>
      <source>The mask '{name}' has no polygon with an area.</source>
      <translation>A máscara '{name}' não tem polígono com área.</translation>
    </message>
    <message>
      <source>Likelihood fits the samples themselves, so the curve may miss the marks at long distances. Least squares follows the marks.</source>
      <translation>A verossimilhança usa diretamente as amostras; por isso a curva pode se afastar dos pontos nas distâncias longas. Os mínimos quadrados seguem os pontos.</translation>
    </message>
    <message>
      <source>At most {most} structures can be fitted.</source>
      <translation>É possível ajustar no máximo {most} estruturas.</translation>
    </message>
    <message>
      <source>This QGIS does not let Pepita fill in the toolbox. Save the model, and give it to Krige there.</source>
      <translation>Este QGIS não deixa o Pepita preencher a caixa de ferramentas. Salve o modelo e informe-o lá, na krigagem.</translation>
    </message>
    <message>
      <source>The prediction and its variance were added to the map.</source>
      <translation>A predição e sua variância foram adicionadas ao mapa.</translation>
    </message>
    <message>
      <source>Open the report</source>
      <translation>Abrir o relatório</translation>
    </message>
    <message>
      <source>Open the folder</source>
      <translation>Abrir a pasta</translation>
    </message>
    <message>
      <source>Nothing in '{name}' looks like a measurement. Pick a field, or another layer.</source>
      <translation>Nada em '{name}' parece uma medição. Escolha um campo, ou outra camada.</translation>
    </message>
    <message>
      <source>No features are selected. Select some on the map.</source>
      <translation>Não há feições selecionadas. Selecione algumas no mapa.</translation>
    </message>
    <message>
      <source>The studies saved for the layer '{name}' are damaged, or come from a later version of Pepita. They stay in the project, untouched.</source>
      <translation>Os estudos salvos para a camada '{name}' estão danificados, ou vêm de uma versão mais nova do Pepita. Eles continuam no projeto, intactos.</translation>
    </message>
    <message>
      <source>Part of the saved study of '{name}' cannot be read, so defaults stand in for: {parts}. What was saved stays in the project.</source>
      <translation>Parte do estudo salvo de '{name}' não pôde ser lida, e o padrão foi usado em: {parts}. O que estava salvo continua no projeto.</translation>
    </message>
    <message>
      <source>survey</source>
      <translation>levantamento</translation>
    </message>
    <message>
      <source>report</source>
      <translation>relatorio</translation>
    </message>
    <message>
      <source>A survey cannot use known errors, which you gave for {names}. Map each on its own.</source>
      <translation>O levantamento completo não aceita erros conhecidos, que você informou para {names}. Mapeie cada variável separadamente.</translation>
    </message>
    <message>
      <source>Your choices for {names} have not been fitted yet. Open each, and wait for its model.</source>
      <translation>Suas escolhas para {names} ainda não foram ajustadas. Abra cada variável e aguarde o modelo.</translation>
    </message>
    <message>
      <source>Give the whole path of the folder, and not just '{path}'.</source>
      <translation>Informe o caminho completo da pasta, e não apenas '{path}'.</translation>
    </message>
    <message>
      <source>Run this in the Python console of QGIS, with Pepita installed.</source>
      <translation>Execute isto no terminal Python do QGIS, com o Pepita instalado.</translation>
    </message>
    <message>
      <source>All together</source>
      <translation>Todas juntas</translation>
    </message>
    <message>
      <source>One</source>
      <translation>Uma</translation>
    </message>
    <message>
      <source>Two, at right angles</source>
      <translation>Duas, a 90°</translation>
    </message>
    <message>
      <source>Four, 45° apart</source>
      <translation>Quatro, a cada 45°</translation>
    </message>
    <message>
      <source>Something unexpected went wrong ({reason}). The log messages have the details.</source>
      <translation>Ocorreu um erro inesperado ({reason}). As mensagens de log têm os detalhes.</translation>
    </message>
    <message>
      <source>The project has no raster files.</source>
      <translation>O projeto não tem arquivos raster.</translation>
    </message>
    <message>
      <source>Results are saved in this folder. No file that is there is replaced.</source>
      <translation>Os resultados são salvos nesta pasta. Nenhum arquivo existente é substituído.</translation>
    </message>
  </context>
</TS>
