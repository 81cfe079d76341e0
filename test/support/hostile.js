/** Markup that would set the page's title to "ran" if any of it ran. */
export const RUN = "document.title='ran'";
export const HOSTILE = [
  `<script>${RUN}</script>`,
  `<img src=x onerror="${RUN}">`,
  `<svg onload="${RUN}"><script>${RUN}</script></svg>`,
  `<a href=" Java&#9;Script:${RUN}">link</a>`,
  `<a href="java&#1;script:${RUN}">link</a>`,
  `<iframe src="javascript:parent.${RUN}"></iframe><iframe srcdoc="<script>parent.${RUN}</script>"></iframe>`,
  `<object data="data:text/html,<script>parent.${RUN}</script>"></object>`,
  `<details open ontoggle="${RUN}">d</details><input autofocus onfocus="${RUN}">`,
  `<video src=x poster="javascript:${RUN}" onerror="${RUN}"><source src=x onerror="${RUN}"></video>`,
  `<noscript><p title="</noscript><img src=x onerror=${RUN}>"></noscript>`,
  `<math><mtext><table><mglyph><style><img src=x onerror="${RUN}">`,
  `</div></article><meta http-equiv=refresh content="0;url=javascript:${RUN}"><base href="javascript:/"><form action="javascript:${RUN}"><button>b`,
  `<img srcset="javascript:${RUN} 1x" style="background:url(javascript:${RUN})"><!--><script>${RUN}</script>-->`,
  `<math href="javascript:${RUN}"><maction actiontype="statusline" xlink:href="javascript:${RUN}"><mi onclick="${RUN}">m</mi></maction></math>`,
  `<math><semantics><annotation-xml encoding="text/html"><script>${RUN}</script><img src=x onerror="${RUN}"></annotation-xml></semantics></math>`,
  `<math><mi><a href="javascript:${RUN}">m</a><script>${RUN}</script></mi><style><img src=x onerror="${RUN}"></style></math>`,
  `<img data-src="javascript:${RUN}" data-srcset="javascript:${RUN}//. 1x"><iframe data-src="javascript:parent.${RUN}"/><script/>${RUN}</script>`,
  `<a href="#title">n</a><img id="title" name="title" src=x><a href='#"onfocus="${RUN}'>m</a><a id='"onfocus="${RUN}' autofocus>f</a>`,
];
