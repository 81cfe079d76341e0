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
];
